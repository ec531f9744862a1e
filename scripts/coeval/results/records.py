"""The record that each stage leaves in ``work``. Fields that older formats lack have defaults."""

from typing import ClassVar, NamedTuple

from msgspec import Struct, field

from coeval.analysis.branches import Counts
from coeval.analysis.dating.dates import DatingSummary
from coeval.analysis.species_tree.findings import Estimate, SpeciesTask
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.model.order import Pair
from coeval.model.repair import Costs
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.settings import Settings


class InputRecord(Struct, frozen=True):
    """The species tree that the input came with, and the warnings about the input."""

    stage: ClassVar[str] = "inventory"
    run_tree: RunTree
    warnings: list[str]


class SpeciesRecord(InputRecord, frozen=True):
    """The tree that plain families are put on, and how it was found."""

    stage: ClassVar[str] = "species"
    task: SpeciesTask
    estimate: Estimate | None = None
    """None if the tree is given, rooted, and has no candidates."""


class FitRecord(Struct, frozen=True):
    """What reports need of the fitted model. The same file holds the whole ``Fit``."""

    stage: ClassVar[str] = "fit"
    rates: tuple[float, float, float, float]
    families: int
    completeness_read: str


class ReconcileRecord(Struct, frozen=True):
    """The sums of reconcile/families.tsv."""

    stage: ClassVar[str] = "reconcile"
    families: int
    trees: int
    log_likelihood: float
    without_tree: int = 0
    fewest_genes: int = 0
    """The number of genes in the smallest family."""


class DatedSampleSize(Struct, frozen=True):
    trees: int
    dropped: int


class RunRecord(Struct, frozen=True):
    """The settings and batches of a run, and the sums of its tables."""

    stage: ClassVar[str] = "run"
    coeval: str
    settings: Settings
    batches: list[str]
    counts: dict[str, dict[str, float]]
    """The families of each status, by column."""
    trees: dict[str, dict[str, int]] = {}
    """The trees of each status, by column. Each sample counts as a whole tree."""
    variants: dict[str, str] | None = None
    variant: str = ""
    """Up to version 2, in place of ``variants``: that of the solved and the checked batches."""
    dated_sample: DatedSampleSize | None = None
    warnings: list[str] = []
    passed_over: int = 0
    other_models: list[str] = []
    models: list[tuple[str, Transfers, bool]] = []
    uncounted_since: str = ""
    tree: SpeciesTree | None = None
    """The species tree that events were counted on."""
    events: Counts = field(default_factory=Counts)
    """The counts by branch, with only the transfers that the page draws."""
    format_version: int = 0
    labels: dict[str, str] = {}
    """The user's names for branches, from ``branch_names``."""


class RankRange(NamedTuple):
    """The ranks that a speciation may have."""

    low: int
    high: int
    arbitrary: bool = False


class GenomeSummary(Struct, frozen=True):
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


class GenomeRecord(Struct, frozen=True):
    stage: ClassVar[str] = "genome"
    summary: GenomeSummary
    tree: SpeciesTree
    ranks: list[RankRange]


class DatingRecord(Struct, frozen=True):
    stage: ClassVar[str] = "dating"
    summary: DatingSummary
    tree: SpeciesTree
    ranks: list[RankRange]
    settled: list[Pair]
    formulas: list[str]
    """The species in the files of constraints that a spreadsheet would take for formulas."""


class OrderRecord(Struct, frozen=True):
    """The order that repairs fit. ``name`` is a digest of all that they depend on."""

    stage: ClassVar[str] = "order"
    tree: SpeciesTree
    name: str


class RepairRecord(Struct, frozen=True):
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


class PageRecord(Struct, frozen=True):
    stage: ClassVar[str] = "page"
    warnings: list[str]


class GenesRecord(Struct, frozen=True):
    stage: ClassVar[str] = "by_gene"
    warnings: list[str]


class AnnotationsRecord(Struct, frozen=True):
    stage: ClassVar[str] = "annotations"
    warnings: list[str]
