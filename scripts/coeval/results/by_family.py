"""The tables of events by family and branch, and of each family's transfers."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter, itemgetter
from pathlib import Path

from coeval.analysis.branches import by_branch
from coeval.analysis.tally import on_one_tree
from coeval.io import tsv
from coeval.model.species_tree import SpeciesTree
from coeval.results import branch_tables, store
from coeval.results.roster import Roster

COUNTS = branch_tables.BRANCH_COLUMNS[3:-1]
BRANCH_COLUMNS = ["family", "branch", *COUNTS, "presence"]
TRANSFER_COLUMNS = ["family", "donor", "recipient", "weight"]


def write_by_family(
    counted: Sequence[Path], tree: SpeciesTree | None, roster: Roster, paths: Mapping[str, Path]
) -> int:
    """Writes both tables from the tallies of all batches, and returns the number of families."""
    key, families = attrgetter("family"), 0
    merged = store.merged_by(key, lambda path: branch_tables.read_tallies([path]), counted)
    of_branch, of_route = itemgetter(*COUNTS, "families"), itemgetter(*TRANSFER_COLUMNS[1:])
    with (
        tsv.writing(paths["family_branches"], BRANCH_COLUMNS) as write_branch,
        tsv.writing(paths["family_transfers"], TRANSFER_COLUMNS) as write_route,
    ):
        if tree is None:
            return 0
        for (unit, position), tallies in groupby(merged, key):
            name, families = roster.name_in(unit, position, sampled=not position), families + 1
            own = on_one_tree(tallies, tree)
            counts = by_branch(tree, own, roster.samples, sparse=True)
            for row in counts.branches:
                if any(values := of_branch(row)):
                    write_branch((name, row["branch"], *values))
            for row in counts.transfers:
                write_route((name, *of_route(row)))
    return families
