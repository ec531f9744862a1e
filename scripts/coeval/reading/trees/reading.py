"""What every reader takes and gives."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from coeval.model.gene_tree import GeneTree
from coeval.model.history import History
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.trees.gene_species import SpeciesRule

T = TypeVar("T")


@dataclass(frozen=True)
class Aids:
    """What a reader may use besides its piece."""

    path: Path = Path()
    species: SpeciesRule = field(default_factory=SpeciesRule)
    species_overlap: bool = False
    named_by: str = ""
    """The tool that would give a file this name."""
    folders: dict[object, Any] = field(default_factory=dict)
    ignores_events: bool = False

    def per_folder(self, look: Callable[[Path], T]) -> T:
        """What ``look`` finds from this file's folder. It is asked once for all the files there."""
        key = look, os.path.dirname(self.path)
        if key not in self.folders:
            self.folders[key] = look(self.path.parent)
        found: T = self.folders[key]
        return found


@dataclass(frozen=True)
class Reading:
    """A gene tree as a reader gives it, with all else that its file says."""

    tree: GeneTree
    stored: SpeciesTree | None = None
    """The species tree that the tool stored with its output."""
    stored_problem: str = ""
    undated: str = ""
    """Why the stored tree's branch lengths are no dates, whatever they look like."""
    note: str = ""
    omits_transfers: bool = False
    """Whether the file could not hold any transfer."""
    warning: str = ""
    """A warning that applies to every file of this kind."""
    history: History | None = None
    """The gene tree with its places, on the stored tree or on the user's."""
    pruned: bool = False
    """Whether the tool pruned the species tree to each family's species."""
    transfers: Transfers | None = None
    """The kind of transfer in the model that made it."""
