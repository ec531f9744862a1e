"""What is to be found out about the species tree, and what was found. It needs no numba."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from coeval.analysis.species_tree.run_tree import RunTree
from coeval.model.branch_names import with_branch_names
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings

LEAST_FAMILIES = 10
"""The fewest families for a support value. A bootstrap of fewer tells little."""
SURE = 0.95
"""The support from which a split or a root counts as well supported."""


@dataclass(frozen=True)
class SpeciesTask:
    """What must be done about the species tree."""

    infers: bool = False
    seeks_root: bool = False
    pattern: str | None = None
    rule: str = ""
    """The pattern in words. Both are set only where the user's settings give no species."""

    def compares_trees(self, settings: Settings) -> bool:
        return self.seeks_root or settings.candidates is not None

    def for_reading(self, settings: Settings) -> Settings:
        return replace(settings, species_pattern=self.pattern or settings.species_pattern)


class SplitRow(NamedTuple):
    """A row of splits.tsv: an inner edge of the species tree."""

    species: list[str]
    """The smaller side."""
    support: float | None
    length: float
    """The internode distance, in edges of the gene trees. At 0, nothing supports the split."""
    families: int | None = None
    """The families with a species in each of the four subtrees around the edge."""


class RootRow(NamedTuple):
    """A row of roots.tsv."""

    species: list[str]
    """The smaller side."""
    log_likelihood: float | None = None
    support: float | None = None
    au_p: float | None = None
    branch: str = ""
    """The branch of the run's tree that this root would lie on."""
    spanning_support: float | None = None
    """Its support among the families that have genes on both its sides."""
    clock_deviation: float | None = None


class CandidateRow(NamedTuple):
    """A row of candidates.tsv, with the tree in place of its Newick."""

    candidate: str
    log_likelihood: float
    support: float | None
    robinson_foulds: int
    tree: SpeciesTree
    au_p: float | None = None


class StabilityRow(NamedTuple):
    """A row of root_stability.tsv: one root, once the most extreme families are dropped."""

    dropped_by: str
    dropped: float
    """The share of the families."""
    families: int
    """The number of families that are left."""
    branch: str
    log_likelihood_difference: float
    """The difference from the best root for the families that are left."""
    support: float | None


class FamilyLikelihoods(NamedTuple):
    """One family's log likelihoods under each root and candidate."""

    source: str
    position: int
    unit: str
    sampled: bool
    genes: int
    leaves: list[int]
    """Its species, as nodes of the unrooted tree."""
    log_likelihoods: list[float]

    @property
    def extra_copies(self) -> int:
        """Its genes beyond the first of each species."""
        return self.genes - len(self.leaves)


class Doubt(StrEnum):
    """A reason to call a root open."""

    FEW_FAMILIES = "few_families"
    MARKERS = "markers"
    """Nearly all families are single-copy, so their events say next to nothing."""
    TIE = "tie"
    LOW_SUPPORT = "low_support"
    SPANNING = "spanning"
    """The families with genes on both sides of the root do not support it."""
    CLOCK = "clock"
    ABSENCES = "absences"
    """It loses its support if the genes that a species lacks may simply not have been found."""


@dataclass(frozen=True)
class Rooting:
    """The root that was taken, and the choices of three lines of evidence."""

    taken: RootRow
    chosen_by: str
    """``events``, ``clock`` or ``outgroup``."""
    events: RootRow
    """The likeliest under duplication, transfer and loss."""
    spanning: RootRow | None
    """The likeliest for the families that span that one, if there are enough."""
    spanning_families: int
    clock: RootRow | None
    """The most clock-like, if the gene trees have branch lengths."""
    multi_copy_families: int
    doubts: list[Doubt]


@dataclass(frozen=True)
class Estimate:
    """The chosen rooted tree, with the rows of the tables in ``species/``."""

    tree: SpeciesTree
    splits: list[SplitRow] = field(default_factory=list)
    roots: list[RootRow] = field(default_factory=list)
    candidates: list[CandidateRow] = field(default_factory=list)
    families: int = 0
    """The number of families that the likelihoods are summed over."""
    warnings: list[str] = field(default_factory=list)
    rooting: Rooting | None = None
    """None if the tree came with its root."""
    stability: list[StabilityRow] = field(default_factory=list)
    root_columns: list[int] = field(default_factory=list)
    candidate_columns: list[int] = field(default_factory=list)
    """Where the rows of ``roots`` and of ``candidates`` stand in ``FamilyLikelihoods``."""
    phylogram: SpeciesTree | None = None

    @property
    def root_status(self) -> str:
        """``settled``, ``open`` or ``given``."""
        if self.rooting is None or self.rooting.chosen_by == "outgroup":
            return "given"
        return "open" if self.rooting.doubts else "settled"


def run_tree_of(estimate: Estimate | None, stored: RunTree, task: SpeciesTask) -> RunTree:
    """The tree that the families are put on."""
    if estimate is None or not task.seeks_root:
        return stored
    return RunTree(estimate.tree, with_branch_names(estimate.tree))
