"""One tree of the input on its way through the workflow."""

from dataclasses import dataclass

from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers, Verdict


@dataclass(frozen=True)
class Family:
    source: str
    """The file, as the user would type it."""
    position: int
    """In that file, from 1."""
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
    sampled: bool = False
    """Whether its tool marks the tree as one sample among those of one family."""
    set_aside: SpeciesTree | None = None
    """The tree that the tool stored, where the user chose not to use it."""


@dataclass(frozen=True)
class PassedOver:
    """A file among the inputs that holds no gene tree."""

    source: str
    reason: str
    recognised: bool = True
    """Whether we know what the file is, as opposed to finding no tree in it."""


@dataclass(frozen=True)
class Result:
    family: Family
    transfers: Transfers
    alone: Verdict
    given: Verdict | None = None
    given_tree: SpeciesTree | None = None
    """The given tree, restricted to the family's species."""
