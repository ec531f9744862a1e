"""One tree of the input on its way through the workflow."""

from dataclasses import dataclass
from enum import StrEnum

from coeval.model.gene_tree import GeneTree
from coeval.model.history import History
from coeval.model.placement import lowest_placement
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Recorded, Status, Transfers, TransferSetting, Verdict


class SpeciesSource(StrEnum):
    """What gave the species of a gene."""

    FILE = "file"
    MAP = "map"
    PATTERN = "pattern"
    TREE = "tree"
    """The gene's name begins with a species of the species tree."""
    LEAF = "leaf"
    """No other source gave a species, so the gene's whole name was taken."""


@dataclass(frozen=True)
class Naming:
    """What a file's name, or a title in it, says about the family."""

    name: str = ""
    """As the user gave it to the tool."""
    unit: str = ""
    """What the trees of the family have in common, where that is not their file: AleRax writes a
    file for each sample, and OrthoFinder one file for all families. Otherwise blank."""
    sampled: bool = False
    """Whether its tool marks the tree as one sample among those of one family."""


@dataclass(frozen=True)
class FamilyTree:
    """One tree of a family, as the solver and the checker take it: a row of families.tsv.

    Whatever sums over a family's trees takes its ``GeneFamily`` instead.
    """

    source: str
    """The file, as the user would type it."""
    position: int
    """In that file, from 1: the column ``tree`` of the tables."""
    tree: GeneTree | None = None
    """None if it could not be read."""
    species_tree: SpeciesTree | None = None
    """The whole given tree. It has times only if the user asked for its dates."""
    note: str = ""
    """Why the tree is unreadable, or what the user should know about how it was read."""
    given_problem: str = ""
    """Why the family cannot be tested on the given tree."""
    format: str = ""
    omits_transfers: bool = False
    naming: Naming = Naming()
    set_aside: SpeciesTree | None = None
    """The tree that the tool stored, where the user chose not to use it."""
    history: History | None = None
    """As the tool recorded it, on ``named_tree``."""
    named_tree: SpeciesTree | None = None
    """``species_tree`` with a name of its own for every branch."""
    tool: str = ""
    tool_transfers: Transfers | None = None
    """The kind of transfer in the tool's model, if the tool is known and has one."""
    warnings: tuple[str, ...] = ()
    """Warnings that concern the whole run, and are shown once for all families."""
    species_from: tuple[SpeciesSource, ...] = ()

    @property
    def was_read(self) -> bool:
        return self.tree is not None

    @property
    def unit(self) -> str:
        """The identifier of its gene family: its file, unless ``naming`` says more."""
        return self.naming.unit or self.source

    @property
    def sample_of(self) -> str:
        """What all samples of the family share. Blank if the tree is no sample."""
        return self.unit if self.naming.sampled else ""

    def placed(self, labels_fit: bool = True) -> History | None:
        """Its recorded history, or else its lowest placement, if it has a species tree to be on."""
        if self.history or not self.tree or not self.named_tree or self.given_problem:
            return self.history
        return lowest_placement(self.tree, self.named_tree) if labels_fit else None

    def transfers_under(self, setting: TransferSetting) -> Transfers:
        if setting == "auto":
            return self.tool_transfers or Transfers.DIRECT
        return Transfers(setting)


@dataclass(frozen=True)
class PassedOver:
    """A file among the inputs that holds no reconciliation."""

    source: str
    reason: str
    recognised: bool = True
    """Whether we know what the file is, as opposed to finding no tree in it."""
    eventless_in: str | None = None
    """For a file of trees without events: the folder that it was found through."""


@dataclass(frozen=True)
class Result:
    """The verdicts on one family: alone, on the given tree, and as recorded."""

    family: FamilyTree
    transfers: Transfers
    alone: Verdict
    given: Verdict | None = None
    given_tree: SpeciesTree | None = None
    """The given tree, restricted to the family's species."""
    recorded: Recorded | None = None
    under_tool: "Result | None" = None
    """Under the tool's own kind of transfer, where that is another and could change a status."""

    @classmethod
    def unreadable(cls, family: FamilyTree, transfers: Transfers = Transfers.DIRECT) -> "Result":
        return cls(family, transfers, Verdict(Status.UNREADABLE))
