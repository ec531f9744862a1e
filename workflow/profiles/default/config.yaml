# Snakemake reads this profile by itself. Our jobs are alike, so its ILP scheduler gains nothing.
scheduler: greedy
# What a killed run left half done is simply done again.
rerun-incomplete: true
