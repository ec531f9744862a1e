"""The tables of ``species/``."""

from collections.abc import Sequence

from coeval.analysis.species_tree.findings import CandidateRow, Estimate, RootRow, SplitRow
from coeval.io.newick_writer import write_topology

COLUMNS = {
    "splits": SplitRow._fields,
    "roots": RootRow._fields,
    "candidates": tuple(name.replace("tree", "newick") for name in CandidateRow._fields),
}


def species_tables(estimate: Estimate | None) -> dict[str, Sequence[Sequence[object]]]:
    """The cells of each table, which has none if nothing was estimated."""
    if estimate is None:
        return dict.fromkeys(COLUMNS, ())
    candidates = [
        [write_topology(x) if x is row.tree else x for x in row] for row in estimate.candidates
    ]
    return {"splits": estimate.splits, "roots": estimate.roots, "candidates": candidates}
