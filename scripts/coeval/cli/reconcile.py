"""From plain gene trees to a species tree, and histories that can all have happened."""

import argparse

from coeval.cli import run as run_command

_SET = {
    "reconcile": True,
    "time_consistent": True,
    "by_family": True,
    "by_gene": True,
    "least_resolved": False,
}
_SHOWN = {
    *("outdir", "species_tree", "outgroup", "candidates", "dates", "species_map"),
    *("species_pattern", "species_synonyms", "completeness", "file_holds", "burn_in", "samples"),
    *("reconcile_seed", "dating_sweeps", "dating_seed", "by_family", "pictures", "batches"),
    *("gene_table", "family_pattern", "reconcile_model", "by_gene", "annotations"),
    *("branch_names", "constraint_probability"),
}
"""The keys that its help lists. The command accepts the others too."""

run = run_command.run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(**_SET)
    run_command.add_arguments(parser, _SHOWN)
