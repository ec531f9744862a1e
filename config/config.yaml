# README.md in this folder explains each key. A blank value means the default.

# What to read, and where to write. A blank input runs the example in config/example.
input:
outdir: results
format: auto

# The species tree to test the families on, and the species of each gene.
species_tree: auto
candidates:
outgroup:
species_synonyms:
species_map:
species_pattern:
family_pattern:
species_overlap: false
dates: false
date_tolerance: 0.001

# Plain gene trees, which have no events.
reconcile: false
time_consistent: false
samples: 50
reconcile_model: dtl
gene_table:
reconcile_seed: 1
file_holds: auto
burn_in:
completeness:

# What to compute. A blank transfers is direct, and auto under reconcile.
transfers:
suspects: true
least_resolved: true
by_family: false
by_gene: false
genome: false
dating: false
repair: false
pictures: 12

# What to call the families and the branches.
annotations:
branch_names:

batches: auto

# The chains of dating, and what a repair pays.
dating_sweeps: auto
dating_seed: 1
constraint_probability: 0.99
change_cost: 1
duplication_cost: 2
transfer_cost: 3
loss_cost: 1

# In a module: the files of other rules to wait for.
after:
