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
DATING_FILES = {
    "tree": "species_tree.nwk",
    "ranks": "ranks.tsv",
    "pairs": "pairs.tsv",
    "revbayes": "revbayes_constraints.txt",
    "mcmcdate": "mcmcdate_constraints.csv",
    "summary": "summary.tsv",
}
REPAIR_FILES = {name: f"{name}.tsv" for name in ("families", "changes", "branches", "transfers")}
REPAIR_FILES["tree"] = "species_tree.nwk"
STAGE_FILES = {"genome": GENOME_FILES, "dating": DATING_FILES, "repair": REPAIR_FILES}
"""Of each stage that a config key of its name turns on, in a folder of that name."""
