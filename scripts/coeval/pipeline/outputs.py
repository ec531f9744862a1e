"""The names of the files that users get."""

TABLES = ("families", "species_trees", "summary", "suspects", "samples", "branches", "transfers")
PLOTS = ("statuses", "by_transfers", "by_size", "suspects", "samples", "branches")
GENOME_FILES = {
    "tree": "species_tree.nwk",
    "families": "families.tsv",
    "ranks": "ranks.tsv",
    "pairs": "pairs.tsv",
    "constraints": "maxtic_constraints.txt",
    "summary": "summary.tsv",
}
