"""What is to be found out about the species tree, and what was found. It needs no numba."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from coeval.analysis.species_tree.settle import RunTree
from coeval.model.branch_names import with_branch_names
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings


@dataclass(frozen=True)
class SpeciesTask:
    """What must be done about the species tree."""

    infers: bool = False
    seeks_root: bool = False
    pattern: str | None = None
    rule: str = ""
    """The pattern in words. Both are set only where the user's settings give no species."""

    def weighs(self, settings: Settings) -> bool:
        return self.seeks_root or settings.candidates is not None

    def for_reading(self, settings: Settings) -> Settings:
        return replace(settings, species_pattern=self.pattern or settings.species_pattern)


class SplitRow(NamedTuple):
    """A row of splits.tsv: an inner edge of the species tree."""

    species: list[str]
    """The smaller side."""
    support: float | None
    length: float
    """In edges of the gene trees. At 0, nothing speaks for the split."""


class RootRow(NamedTuple):
    """A row of roots.tsv."""

    species: list[str]
    """The smaller side."""
    log_likelihood: float | None = None
    support: float | None = None


class CandidateRow(NamedTuple):
    """A row of candidates.tsv, with the tree in place of its Newick."""

    candidate: str
    log_likelihood: float
    support: float | None
    robinson_foulds: int
    tree: SpeciesTree


@dataclass(frozen=True)
class Estimate:
    """The chosen rooted tree, with the rows of the tables in ``species/``."""

    tree: SpeciesTree
    splits: list[SplitRow] = field(default_factory=list)
    roots: list[RootRow] = field(default_factory=list)
    candidates: list[CandidateRow] = field(default_factory=list)
    families: int = 0
    """How many were weighed."""
    warnings: list[str] = field(default_factory=list)


def run_tree_of(estimate: Estimate | None, stored: RunTree, task: SpeciesTask) -> RunTree:
    """The tree that the families are put on."""
    if estimate is None or not task.seeks_root:
        return stored
    return RunTree(estimate.tree, with_branch_names(estimate.tree))
