"""What the trees of an input have in common, gathered as they are read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from coeval.model.family import FamilyTree, SpeciesSource
from coeval.model.plain import PlainFamily

SHOWN_CAUSES = 5


@dataclass
class Inventory:
    """The species and the warnings of some families. Those of batches add up."""

    species: dict[str, int] = field(default_factory=dict)
    """How many families have each."""
    species_from: list[SpeciesSource] = field(default_factory=list)
    warnings: dict[str, int] = field(default_factory=dict)
    """How many trees have each."""
    causes: list[str] = field(default_factory=list)
    """Why the first few unreadable trees are so."""
    unknown_model: int = 0
    """Trees with transfers that no tool with a known model wrote."""
    tested: bool = False
    """Whether any tree can be tested on a given species tree."""
    untested: str = ""
    """Why the first that cannot be, cannot."""
    pooled_files: int = 0
    """The files of plain families beyond the first of each."""
    last_sample: str = ""
    """The family of the last tree, if that is a sample, so that the next is not counted again."""
    with_lengths: bool = False
    """Whether any plain family has branch lengths."""

    def add(self, family: FamilyTree | PlainFamily) -> None:
        _count(self.warnings, family.warnings)
        if not family.was_read:
            self.causes += [family.note] * (len(self.causes) < SHOWN_CAUSES)
            return
        self.species_from += (x for x in family.species_from if x not in self.species_from)
        if isinstance(family, PlainFamily):
            _count(self.species, set(family.species))
            self.pooled_files += family.files - 1
            self.with_lengths |= family.phylogram is not None
            return
        assert family.tree is not None
        if not family.sample_of or family.sample_of != self.last_sample:
            _count(self.species, family.tree.species_names)
        self.last_sample = family.sample_of
        self.unknown_model += family.tool_transfers is None and True in family.tree.transferred
        self.tested |= family.species_tree is not None and not family.given_problem
        if family.given_problem and not self.untested:
            self.untested = f"{family.source}: {family.given_problem}"

    @classmethod
    def joined(cls, parts: list["Inventory"]) -> "Inventory":
        return cls(
            sum((Counter(part.species) for part in parts), Counter()),
            sorted({source for part in parts for source in part.species_from}),
            sum((Counter(part.warnings) for part in parts), Counter()),
            sorted(cause for part in parts for cause in part.causes)[:SHOWN_CAUSES],
            sum(part.unknown_model for part in parts),
            any(part.tested for part in parts),
            min((part.untested for part in parts if part.untested), default=""),
            sum(part.pooled_files for part in parts),
            with_lengths=any(part.with_lengths for part in parts),
        )


def _count(counts: dict[str, int], keys: Iterable[str]) -> None:
    for key in keys:
        counts[key] = counts.get(key, 0) + 1
