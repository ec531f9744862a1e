# README.md in this folder explains each key. A blank value means the default.

# What to read, and where to write. A blank input runs the example in config/example.
input:
outdir: results
format: auto

# The species tree to test the families on, and the species of each gene.
species_tree: auto
outgroup:
species_synonyms:
species_map:
species_pattern:
species_overlap: false
dates: false
date_tolerance: 0.001

# What to compute.
transfers: direct
suspects: true
least_resolved: true
genome: false
dating: false
repair: false
pictures: 12

batches: auto

# The chains of dating, and what a repair pays.
dating_sweeps: auto
dating_seed: 1
change_cost: 1
duplication_cost: 2
transfer_cost: 3
loss_cost: 1

# In a module: the files of other rules to wait for.
after:
