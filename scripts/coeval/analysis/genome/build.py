"""The genome's dated tree: the order each family demands, the best order, and the families kept."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from coeval.analysis.genome.optimum import Optimum, best_order
from coeval.analysis.genome.topology import find_topology
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.checker.embedding import Embedding
from coeval.checker.verdict import check_maps, check_refinement
from coeval.errors import InputError, blaming
from coeval.model.family import FamilyTree
from coeval.model.gene_tree import GeneTree
from coeval.model.order import Pair, Pairs, PartialOrder
from coeval.model.placement import lca_map
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario, Transfers, TransferSetting
from coeval.solver.forest import FREE, Forest
from coeval.solver.precedence import partings

# What a family demands of one binary species tree: an order on some of its speciations.


@dataclass(frozen=True)
class Demand:
    """The pairs of speciations, older first, that one family needs in order."""

    pairs: tuple[Pair, ...]
    """Without those that follow from ancestry, alone or with one other pair."""
    needs: int
    """A bit for each species edge that the family could not do without."""


class Demands:
    """Reduces families to pairs, on one tree."""

    def __init__(self, species_tree: SpeciesTree) -> None:
        self._tree = species_tree
        self._above = [0] * len(species_tree)
        for x, parent in enumerate(species_tree.parent):
            if x:
                self._above[x] = self._above[parent] | 1 << parent

    def of(self, tree: GeneTree, forest: Forest) -> Demand | None:
        """A family's demand, or None if a pair runs against ancestry. It may hold a cycle."""
        species_tree, above = self._tree, self._above
        low, kind, parent = lca_map(tree, species_tree), forest.kind, tree.parent
        after = [0] * len(tree)
        for x, v in partings(forest, species_tree, low):
            after[v] |= 1 << x
        older: dict[int, int] = {}
        for v, y in enumerate(low):
            if kind[v] != FREE and not forest.children[v]:
                continue  # a gene comes after every speciation
            if v:
                after[v] |= after[parent[v]]
            if y >= 0:
                older[y] = older.get(y, 0) | after[v]
            if kind[v] != FREE:
                after[v] = 1 << y

        pairs: list[Pair] = []
        needs = 0
        for y, mask in sorted(older.items()):
            if species_tree.is_leaf(y):
                continue
            if y and mask >> species_tree.parent[y] & 1:
                needs |= 1 << y
            if mask := mask & ~above[y]:
                for x, earlier in pairs:
                    if species_tree.contains(earlier, y):
                        mask &= ~(above[x] | 1 << x)
                while mask:
                    x = mask.bit_length() - 1
                    if species_tree.contains(y, x):
                        return None
                    pairs.append((x, y))
                    mask &= ~(above[x] | 1 << x)
        return Demand(tuple(sorted(pairs)), needs)


def scenario_on(tree: GeneTree, forest: Forest, dated: SpeciesTree) -> Scenario:
    """The scenario with each event at its earliest. The dates must be ``len(tree)`` apart."""
    assert dated.time is not None
    date, low = dated.time, lca_map(tree, dated)
    time, place = [date[0] - len(tree)] * len(tree), low.copy()
    for x, v in partings(forest, dated, low):
        time[v] = max(time[v], date[x])
    for v, x in enumerate(low):
        if forest.kind[v] != FREE:
            time[v] = date[x]
            continue
        time[v] = max(time[v], time[tree.parent[v] if v else v]) + 1
        while x > 0 and date[dated.parent[x]] > time[v]:
            x = dated.parent[x]
        place[v] = x
    return Scenario(dated, time, place)


# The topology and the order for all families, and the check of those that are kept.

Key = tuple[str, int]
Families = Callable[[], Iterable[FamilyTree]]
"""Reads the families afresh, since a genome's trees would not all fit in memory."""

_TICKS_A_RANK = 2**22
"""More than a gene tree can have nodes, so that each gets a time of its own."""


@dataclass(frozen=True)
class Genome:
    """The one dated species tree of a genome, and the families that fit it."""

    tree: SpeciesTree
    """Binary. Its times are the ranks, from 1."""
    given: SpeciesTree | None
    set_aside: list[SpeciesTree]
    demands: dict[Key, Demand]
    """The demand of each family that fits the topology on its own."""
    optimum: Optimum
    candidates: float
    """The weight of the families that are feasible alone, and on the given tree."""

    def is_kept(self, key: Key) -> bool:
        return key in self.demands and self.demands[key].pairs in self.optimum.kept

    @property
    def shape_is_given(self) -> bool:
        return self.given is not None and self.given.is_binary()


def build_genome(
    families: Families, run_tree: RunTree, feasible: Mapping[Key, float], transfers: TransferSetting
) -> Genome:
    """Finds the tree and order for most families. ``feasible`` has the weight of each candidate."""
    if files := run_tree.other_shape or run_tree.other_order:
        raise InputError(
            f"{files} carry different species trees, and genome needs one; "
            "set species_tree to a file, or to none"
        )
    given, (set_aside, species) = run_tree.given, _survey(families())

    def candidates() -> Iterator[tuple[Key, GeneTree, Transfers]]:
        for family in families():
            key, tree = (family.source, family.position), family.tree
            if tree and key in feasible and (not given or given.species >= {*tree.species_names}):
                yield key, tree, family.transfers_under(transfers)

    if given is not None and given.is_binary():
        shape = given
    else:
        names = sorted(given.leaf_of if given else species)
        weighted = ((tree, kind, feasible[key]) for key, tree, kind in candidates())
        shape = find_topology(weighted, names, given)
        if given is not None and given.time is not None:
            dates = [given.time[given.lca_of(shape.species_below(x))] for x in range(len(shape))]
            shape = SpeciesTree(shape.parent, shape.name, dates)

    reduce, start = Demands(shape), PartialOrder(shape)
    found = {key: reduce.of(tree, Forest.of(tree, kind)) for key, tree, kind in candidates()}
    demands = {key: d for key, d in found.items() if d and start.admits(d.pairs)}
    weight: dict[Pairs, float] = defaultdict(float)
    for key, demand in demands.items():
        weight[demand.pairs] += feasible[key]
    optimum = best_order(start, weight)

    total = sum(feasible[key] for key in found)
    ranked = shape.ranked(optimum.order.total())
    return Genome(ranked, given, set_aside, demands, optimum, total)


def check_genome(genome: Genome, families: Iterable[FamilyTree], setting: TransferSetting) -> None:
    """Have the checker test every kept family against the one tree and its one order."""
    tree = genome.tree
    assert tree.time is not None
    if genome.given is not None:
        check_refinement(tree, genome.given)
    dated = SpeciesTree(tree.parent, tree.name, [rank * _TICKS_A_RANK for rank in tree.time])
    for family in families:
        if family.tree is not None and genome.is_kept((family.source, family.position)):
            transfers = family.transfers_under(setting)
            scenario = scenario_on(family.tree, Forest.of(family.tree, transfers), dated)
            with blaming(f"{family.source}, tree {family.position}, on the genome's tree"):
                check_maps(Embedding(family.tree, dated, transfers), scenario)


def _survey(families: Iterable[FamilyTree]) -> tuple[list[SpeciesTree], set[str]]:
    """The topologies of the stored trees that the user set aside, and all species."""
    set_aside, last = list[SpeciesTree](), None
    species: set[str] = set()
    for family in families:
        if family.given_problem and family.species_tree is None:
            raise InputError(f"{family.source}: {family.given_problem}")
        species.update(family.tree.species_names if family.tree else ())
        is_new = family.set_aside is not last
        if is_new and (last := family.set_aside) and not any(map(last.same_branches, set_aside)):
            set_aside.append(last.undated())
    if not species:
        raise InputError("no family has a gene, so there is no genome tree; set genome to false")
    return set_aside, species
