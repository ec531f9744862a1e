"""A gene tree under construction, and the tests that every format's trees must pass."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from coeval.errors import InputError
from coeval.io import limits
from coeval.model.gene_tree import EVENT_NAMES, GENE, LOSS, SPECIATION, GeneTree
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.reading.trees.gene_species import SpeciesRule

UNKNOWN = -1


@dataclass
class Draft:
    """A gene tree as its file has it, by node in preorder, before it is tested."""

    parent: list[int] = field(default_factory=list)
    event: list[int] = field(default_factory=list)
    """``UNKNOWN`` is a gene at a leaf, and is otherwise allowed only above a single child."""
    transferred: list[bool] = field(default_factory=list)
    name: list[str] = field(default_factory=list)
    species: list[str] = field(default_factory=list)
    """Blank where the file states none."""
    place: list[str | None] = field(default_factory=list)
    """The name of each node's branch, if the format has places; None stands for outside.
    A gene needs none, and that of a loss may be blank."""
    arrival: dict[int, str | None] = field(default_factory=dict)
    """The recipient branch of each transfer edge, by its lower node. It defaults to its place."""

    @classmethod
    def of(
        cls,
        parent: list[int],
        name: list[str],
        event: list[int],
        species: list[str] | None = None,
        transferred: list[bool] | None = None,
    ) -> "Draft":
        size = len(parent)
        return cls(parent, event, transferred or [False] * size, name, species or [""] * size)

    def add(
        self, parent: int, event: int, transferred: bool = False, name: str = "", species: str = ""
    ) -> int:
        """Append a node, in preorder."""
        self.parent.append(parent)
        self.event.append(event)
        self.transferred.append(transferred)
        self.name.append(name)
        self.species.append(species)
        return len(self.parent) - 1

    def add_with_loss(self, parent: int, event: int, transferred: bool) -> int:
        """Append an event of which one copy was lost. The other is added next."""
        v = self.add(parent, event, transferred)
        self.add(v, LOSS)
        return v

    def rename_places(self, new: Mapping[str | None, str | None]) -> None:
        self.place = [new.get(name, name) for name in self.place]
        self.arrival = {edge: new.get(name, name) for edge, name in self.arrival.items()}

    def assign_species(
        self, rule: SpeciesRule, stored: SpeciesTree | None, numbers: Sequence[str] = ()
    ) -> None:
        inner = set(self.parent)
        names: dict[str, str] = {}
        for v, species in enumerate(self.species):
            if not species and v not in inner and self.event[v] in (UNKNOWN, GENE):
                number = numbers[v] if numbers else ""
                if not self.name[v] and not number:
                    raise InputError(
                        f"{self.where(v)} has neither a name nor a species; look for a stray comma"
                    )
                self.species[v] = rule.find(self.name[v], stored, number)
                if number and self.species[v] != number:
                    names.setdefault(number, self.species[v])
        # One species must not go by its name in some genes and by its number in others.
        for v, number in enumerate(numbers if names else ()):
            if self.species[v] == number:
                self.species[v] = names.get(number, number)

    def finish(
        self, rule: SpeciesRule, stored: SpeciesTree | None = None, numbers: Sequence[str] = ()
    ) -> GeneTree:
        limits.check_vertices(len(self.parent))
        event, inner, unmapped = self.event, set(self.parent), False
        for v, kind in enumerate(event):
            if v in inner:
                if kind < SPECIATION:
                    event[v] = self._inner_event(v, self._degree[v])
            elif kind <= GENE:
                event[v] = GENE
                unmapped = unmapped or not self.species[v]
            elif kind != LOSS:
                raise InputError(
                    f"{self.where(v)} is a {EVENT_NAMES[kind]} with no children; "
                    "a leaf must be a gene or a loss"
                )
        if unmapped:
            self.assign_species(rule, stored, numbers)
        self.transferred[0] = False
        tree = GeneTree.build(self.parent, event, self.transferred, self.name, self.species)
        limits.check_species(len(tree.species_names), len(tree))
        return tree

    @cached_property
    def _degree(self) -> Counter[int]:
        return Counter(self.parent)

    def _inner_event(self, v: int, degree: int) -> int:
        if self.event[v] != UNKNOWN:
            raise InputError(
                f"{self.where(v)} is a {EVENT_NAMES[self.event[v]]} but has children; "
                "label it speciation, duplication or transfer"
            )
        if degree > 1:
            raise InputError(
                f"{self.where(v)} has no event; label it speciation, duplication or transfer"
            )
        return SPECIATION

    def where(self, v: int) -> str:
        return locate(self.parent, self.name, v)
