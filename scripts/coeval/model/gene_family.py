"""A gene family with all its histories, whether coeval drew them or another tool wrote them."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from coeval.model.family import FamilyTree, Naming
from coeval.model.histories import Histories, HistoriesBuilder
from coeval.model.history import History, Route
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers

DRAWN_BY, DRAWN_FORMAT = "coeval", "plain"
_POOLED_NODES = 50_000
T = TypeVar("T")


@dataclass(frozen=True)
class GeneFamily:
    """A family's name, its genes, and its histories as columns."""

    source: str
    position: int
    """Its first row of families.tsv, in the columns ``source`` and ``tree``."""
    naming: Naming
    genes: tuple[str, ...]
    species: tuple[str, ...]
    """The species of each gene."""
    on: SpeciesTree
    histories: Histories
    samples: int
    """How many trees it has, with those that have no history. Each has weight 1 / samples."""
    transfers: Transfers = Transfers.INDIRECT
    in_conflict: tuple[Route, ...] = ()
    """The route of each transfer that is part of a time conflict."""
    note: str = ""
    shared_seed: int = 0
    """If set, all families with this seed have the same histories."""
    has_namesakes: bool = False
    """Whether two genes have one name and species, so that its histories may confuse them."""

    @property
    def key(self) -> tuple[str, int]:
        """The family's unique identifier, by which the tables are sorted."""
        return self.naming.unit or self.source, 0 if self.naming.sampled else self.position

    def history(self, number: int) -> History:
        return self.histories.cut(number, self.genes, self.species, self.on)

    def drawn_tree(self, number: int) -> FamilyTree:
        """One history that coeval drew, from 0, as a row of families.tsv."""
        history = self.history(number)
        return FamilyTree(
            self.source,
            self.position + number,
            history.tree,
            self.on,
            self.note,
            format=DRAWN_FORMAT,
            naming=self.naming,
            history=history,
            named_tree=self.on,
            tool=DRAWN_BY,
            tool_transfers=Transfers.INDIRECT,
        )


def once_if_shared(function: Callable[[GeneFamily], T]) -> Callable[[GeneFamily], T]:
    """A function of a family's histories, computed once for all the families that share them."""
    known: dict[int, T] = {}

    def remembering(family: GeneFamily) -> T:
        if not family.shared_seed:
            return function(family)
        if family.shared_seed not in known:
            known[family.shared_seed] = function(family)
        return known[family.shared_seed]

    return remembering


def drawn_trees(drawn: Iterable[GeneFamily | FamilyTree]) -> Iterator[FamilyTree]:
    """The rows of drawn families. One that could not be drawn is a row as it stands."""
    for family in drawn:
        if isinstance(family, GeneFamily):
            yield from map(family.drawn_tree, range(family.samples))
        else:
            yield family


class Placed(NamedTuple):
    """A tree of a family, with the history of it that is to be counted, if it has one."""

    tree: FamilyTree
    history: History | None
    transfers: Transfers = Transfers.INDIRECT
    in_conflict: Collection[Route] = ()


@dataclass
class _OnOneTree:
    """The histories of one family on one topology of the species tree."""

    first: Placed
    on: SpeciesTree
    builder: HistoriesBuilder
    in_conflict: list[Route] = field(default_factory=list)


def gather(trees: Iterable[Placed], for_totals: bool = False) -> Iterator[GeneFamily]:
    """The families of some trees, which must have all the samples of each. Sampled ones come last.

    A family whose samples lie on species trees of different topologies comes once for each.
    ``for_totals`` spares what totals do not need: genes are not numbered, and families of one
    tree are pooled, many to a ``GeneFamily`` in which each history has weight 1.
    """
    sampled: dict[str, list[_OnOneTree]] = {}
    samples: dict[str, int] = {}
    pool: list[_OnOneTree] = []
    for placed in trees:
        if unit := placed.tree.sample_of:
            samples[unit] = samples.get(unit, 0) + 1
            _add(placed, sampled.setdefault(unit, []), for_totals)
            continue
        if pool and (not for_totals or _is_closed(pool, placed)):
            yield _family(pool.pop(), 1)
        _add(placed, pool, for_totals)
        while len(pool) > 1:
            yield _family(pool.pop(0), 1)
    yield from (_family(part, 1) for part in pool)
    for unit, parts in sampled.items():
        yield from (_family(part, samples[unit]) for part in parts)


def _is_closed(pool: list[_OnOneTree], placed: Placed) -> bool:
    return pool[0].builder.nodes > _POOLED_NODES or pool[0].first.transfers != placed.transfers


def _add(placed: Placed, parts: list[_OnOneTree], for_totals: bool) -> None:
    if (history := placed.history) is None:
        return
    on, routes = history.whole or history.on, placed.in_conflict
    for part in parts:
        if part.on is on:
            break
        if image := on.same_branches(part.on):
            moved = history.unpruned().moved_to(part.on, image)
            history, image = moved.pruned() if history.whole else moved, [*image, -1]
            routes = [(image[donor], image[recipient]) for donor, recipient in routes]
            break
    else:
        parts.append(part := _OnOneTree(placed, on, HistoriesBuilder(with_genes=not for_totals)))
    part.builder.add(history)
    part.in_conflict += routes


def _family(part: _OnOneTree, samples: int) -> GeneFamily:
    genes, species, histories = part.builder.finish()
    tree, _, transfers, _ = part.first
    return GeneFamily(
        tree.source,
        tree.position,
        tree.naming,
        genes,
        species,
        part.on,
        histories,
        samples,
        transfers,
        tuple(part.in_conflict),
        has_namesakes=len(histories) > 1 and len({*zip(genes, species, strict=True)}) < len(genes),
    )
