"""The record that each stage leaves in ``work``. Fields that older formats lack have defaults."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from coeval.analysis.branches import Counts
from coeval.analysis.dating.dates import DatingSummary
from coeval.analysis.species_tree.findings import Estimate, SpeciesTask
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.model.order import Pair
from coeval.model.repair import Costs
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.settings import Settings


@dataclass(frozen=True)
class InputRecord:
    """The species tree that the input came with, and the warnings about the input."""

    stage: ClassVar[str] = "inventory"
    run_tree: RunTree
    warnings: list[str]


@dataclass(frozen=True)
class SpeciesRecord(InputRecord):
    """The tree that plain families are put on, and how it was found."""

    stage: ClassVar[str] = "species"
    task: SpeciesTask
    estimate: Estimate | None = None
    """None if the tree is given, rooted, and has no candidates."""


@dataclass(frozen=True)
class FitRecord:
    """What reports need of the fitted model. The same file holds the whole ``Fit``."""

    stage: ClassVar[str] = "fit"
    rates: tuple[float, float, float, float]
    families: int
    completeness_read: str


@dataclass(frozen=True)
class ReconcileRecord:
    """The sums of reconcile/families.tsv."""

    stage: ClassVar[str] = "reconcile"
    families: int
    trees: int
    log_likelihood: float
    without_tree: int = 0
    fewest_genes: int = 0
    """The number of genes in the smallest family."""


@dataclass(frozen=True)
class DatedSampleSize:
    trees: int
    dropped: int


@dataclass(frozen=True)
class RunRecord:
    """The settings and batches of a run, and the sums of its tables."""

    stage: ClassVar[str] = "run"
    coeval: str
    settings: Settings
    batches: list[str]
    counts: dict[str, dict[str, float]]
    """The families of each status, by column."""
    trees: dict[str, dict[str, int]] = field(default_factory=dict)
    """The trees of each status, by column. Each sample counts as a whole tree."""
    variants: dict[str, str] | None = None
    variant: str = ""
    """Up to version 2, in place of ``variants``: that of the solved and the checked batches."""
    dated_sample: DatedSampleSize | None = None
    warnings: list[str] = field(default_factory=list)
    passed_over: int = 0
    other_models: list[str] = field(default_factory=list)
    models: list[tuple[str, Transfers, bool]] = field(default_factory=list)
    uncounted_since: str = ""
    tree: SpeciesTree | None = None
    """The species tree that events were counted on."""
    events: Counts = field(default_factory=Counts)
    """The counts by branch, with only the transfers that the page draws."""
    format_version: int = 0
    labels: dict[str, str] = field(default_factory=dict)
    """The user's names for branches, from ``branch_names``."""


class RankRange(NamedTuple):
    """The ranks that a speciation may have."""

    low: int
    high: int
    arbitrary: bool = False


@dataclass(frozen=True)
class GenomeSummary:
    """The quantities of genome/summary.tsv. The Robinson-Foulds ones may be left out."""

    topology: str
    families: float
    candidates: float
    kept: float
    upper_bound: float
    proven_optimal: bool
    order_upper_bound: float
    order_proven_optimal: bool
    arbitrary_clades: int
    robinson_foulds: int | str | None
    robinson_foulds_max: int | None
    clades: int
    determined_clades: int


@dataclass(frozen=True)
class GenomeRecord:
    stage: ClassVar[str] = "genome"
    summary: GenomeSummary
    tree: SpeciesTree
    ranks: list[RankRange]


@dataclass(frozen=True)
class DatingRecord:
    stage: ClassVar[str] = "dating"
    summary: DatingSummary
    tree: SpeciesTree
    ranks: list[RankRange]
    settled: list[Pair]
    formulas: list[str]
    """The species in the files of constraints that a spreadsheet would take for formulas."""


@dataclass(frozen=True)
class OrderRecord:
    """The order that repairs fit. ``name`` is a digest of all that they depend on."""

    stage: ClassVar[str] = "order"
    tree: SpeciesTree
    name: str


@dataclass(frozen=True)
class RepairRecord:
    """The sums of the repairs, in which a sample counts as a whole history."""

    stage: ClassVar[str] = "repair"
    order: SpeciesTree
    stamp: str
    costs: Costs
    outcomes: dict[str, int | float]
    sizes: list[tuple[int, float]]
    """A histogram: each number of changed nodes, with its number of repairs."""
    sums: dict[str, float]
    families_changed: int = 0
    redrawn: bool = False
    events: Counts = field(default_factory=Counts)


@dataclass(frozen=True)
class PageRecord:
    stage: ClassVar[str] = "page"
    warnings: list[str]


@dataclass(frozen=True)
class GenesRecord:
    stage: ClassVar[str] = "by_gene"
    warnings: list[str]


@dataclass(frozen=True)
class AnnotationsRecord:
    stage: ClassVar[str] = "annotations"
    warnings: list[str]
