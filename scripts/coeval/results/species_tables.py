"""The files of ``species/``."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from coeval.analysis.species_tree.findings import (
    SURE,
    CandidateRow,
    Estimate,
    FamilyLikelihoods,
    RootRow,
    SplitRow,
    StabilityRow,
)
from coeval.io.newick_writer import write_topology
from coeval.results.roster import Roster


class Cells(NamedTuple):
    """A table as its header and its rows."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]


def species_tables(
    estimate: Estimate, families: Sequence[FamilyLikelihoods], roster: Roster, reason: str
) -> dict[str, Cells]:
    """Each table by its name. ``reason`` says in words why the root is open or settled."""
    candidates = [
        [write_topology(x) if x is row.tree else x for x in row] for row in estimate.candidates
    ]
    return {
        "splits": Cells(SplitRow._fields, estimate.splits),
        "roots": Cells(RootRow._fields, estimate.roots),
        "candidates": Cells(
            [x.replace("tree", "newick") for x in CandidateRow._fields], candidates
        ),
        "summary": Cells(["quantity", "value"], [*_summary(estimate, reason)]),
        "likelihoods": _likelihoods(estimate, families, roster),
        "root_stability": Cells(StabilityRow._fields, estimate.stability),
    }


def _summary(estimate: Estimate, reason: str) -> Iterator[tuple[str, object]]:
    yield "root", estimate.root_status
    yield "reason", reason
    if rooting := estimate.rooting:
        yield "chosen_by", rooting.chosen_by
        choices = {"root": rooting.taken, "events": rooting.events}
        for name, row in (choices | {"spanning": rooting.spanning, "clock": rooting.clock}).items():
            yield f"{name}_branch", row and row.branch
            yield f"{name}_outgroup", row and row.species
        yield "families", estimate.families
        yield "spanning_families", rooting.spanning_families
        yield "multi_copy_families", rooting.multi_copy_families
    if splits := estimate.splits:
        yield "splits", len(splits)
        yield "supported_splits", sum((row.support or 0) >= SURE for row in splits)


def _likelihoods(
    estimate: Estimate, families: Sequence[FamilyLikelihoods], roster: Roster
) -> Cells:
    names = [f"root_{row.branch}" for row in estimate.roots[: len(estimate.root_columns)]]
    names += (f"candidate_{row.candidate}" for row in estimate.candidates)
    columns = [*estimate.root_columns, *estimate.candidate_columns]
    rows = (
        [
            roster.name_in(family.unit, family.position, family.sampled),
            family.genes,
            family.extra_copies,
            *(family.log_likelihoods[i] for i in columns),
        ]
        for family in families
    )
    return Cells(["family", "genes", "extra_copies", *names], rows)


def consel_matrix(families: Sequence[FamilyLikelihoods], columns: Sequence[int]) -> str:
    """TREE-PUZZLE's site log likelihoods, with a family as a site, for ``makermt --puzzle``."""
    if not columns:
        return ""
    lines = [f"{len(columns)} {len(families)}"]
    for number, i in enumerate(columns, 1):
        lines.append(f"tr{number}\t" + " ".join(f"{x.log_likelihoods[i]:.6f}" for x in families))
    return "\n".join(lines) + "\n"
