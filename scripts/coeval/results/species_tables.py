"""The tables of ``species/``."""

from collections.abc import Sequence

from coeval.io.newick_writer import write_topology
from coeval.results.store import Record

COLUMNS = {
    "splits": ["species", "support", "length"],
    "roots": ["species", "log_likelihood", "support"],
    "candidates": ["candidate", "log_likelihood", "support", "robinson_foulds", "newick"],
}


def named_candidates(rows: Sequence[Record], is_inferred: bool) -> list[Record]:
    """The rows of candidates.tsv: the user's by their positions, and last the run's own tree."""
    names = [*map(str, range(1, len(rows))), "inferred" if is_inferred else "given"]
    return [
        row | {"candidate": name, "tree": None, "newick": write_topology(row["tree"])}
        for row, name in zip(rows, names, strict=False)
    ]
