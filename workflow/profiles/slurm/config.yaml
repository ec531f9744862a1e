# snakemake --profile workflow/profiles/slurm, or coeval run --slurm. See docs/cluster.md.
executor: slurm
jobs: 100
# The rules set memory and time from a batch's size, and double both on each retry.
retries: 2
latency-wait: 60
# The plugin's first status check waits 40 s by default, longer than most batches take.
slurm-init-seconds-before-status-checks: 5
local-cores: 1
