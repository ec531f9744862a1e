"""From the families of a finished run to the genome's dated tree, and who is kept on it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from coeval.checker.embedding import Embedding
from coeval.checker.scenario import check_maps
from coeval.checker.verdict import check_refinement
from coeval.errors import CheckError, InputError
from coeval.genome.demands import Demand, Demands, scenario_on
from coeval.genome.optimum import Optimum, best_order
from coeval.genome.order import Pairs, PartialOrder
from coeval.genome.topology import find_topology
from coeval.model.family import Family
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers, TransferSetting
from coeval.results.store import Record
from coeval.solver.forest import Forest

Key = tuple[str, int]
Families = Callable[[], Iterable[Family]]
"""Reads the families afresh, since a genome's trees would not all fit in memory."""

_TICKS_A_RANK = 2**22
"""More than a gene tree can have vertices, so that each gets a time of its own."""


@dataclass(frozen=True)
class Genome:
    tree: SpeciesTree
    """Binary. Its times are the ranks, from 1."""
    given: SpeciesTree | None
    set_aside: list[SpeciesTree]
    demands: dict[Key, Demand]
    """Of each family that fits the tree's shape on its own."""
    optimum: Optimum
    candidates: float
    """The weight of the families that are feasible alone, and on the given tree."""

    def is_kept(self, key: Key) -> bool:
        return key in self.demands and self.demands[key].pairs in self.optimum.kept

    @property
    def shape_is_given(self) -> bool:
        return self.given is not None and self.given.is_binary()


def build_genome(
    families: Families, rows: Mapping[Key, Record], transfers: TransferSetting
) -> Genome:
    """``rows`` are those of the tables, in their order."""
    given, set_aside, species = _survey(families())

    def is_candidate(family: Family) -> bool:
        row = rows[family.source, family.position]
        if row["status"] != Status.FEASIBLE or row["given_status"] not in (None, Status.FEASIBLE):
            return False
        assert family.tree is not None
        return given is None or given.leaf_of.keys() >= set(family.tree.species_names)

    def candidates() -> Iterator[tuple[Key, GeneTree, Transfers]]:
        for family in filter(is_candidate, families()):
            assert family.tree is not None
            yield (family.source, family.position), family.tree, family.transfers_under(transfers)

    if given is not None and given.is_binary():
        shape = given
    else:
        names = sorted(given.leaf_of if given else species)
        weighted = ((tree, kind, rows[key]["weight"]) for key, tree, kind in candidates())
        shape = find_topology(weighted, names, given)
        if given is not None and given.time is not None:
            dates = [given.time[given.lca_of(shape.species_below(x))] for x in range(len(shape))]
            shape = SpeciesTree(shape.parent, shape.name, dates)

    reduce, start = Demands(shape), PartialOrder(shape)
    found = {key: reduce.of(tree, Forest.of(tree, kind)) for key, tree, kind in candidates()}
    demands = {key: d for key in rows if (d := found.get(key)) and start.admits(d.pairs)}
    weight: dict[Pairs, float] = defaultdict(float)
    for key, demand in demands.items():
        weight[demand.pairs] += rows[key]["weight"]
    optimum = best_order(start, weight)

    rank = {x: i for i, x in enumerate(optimum.order.total(), 1)}
    ranks: list[float] = [rank.get(x, len(rank) + 1) for x in range(len(shape))]
    total = sum(row["weight"] for key, row in rows.items() if key in found)
    ranked = SpeciesTree(shape.parent, shape.name, ranks)
    return Genome(ranked, given, set_aside, demands, optimum, total)


def check_genome(genome: Genome, families: Iterable[Family], setting: TransferSetting) -> None:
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
            try:
                check_maps(Embedding(family.tree, dated, transfers), scenario)
            except CheckError as error:
                where = f"{family.source}, tree {family.position}, on the genome's tree"
                raise CheckError(f"{where}: {error}") from None


def _survey(families: Iterable[Family]) -> tuple[SpeciesTree | None, list[SpeciesTree], set[str]]:
    """The one given tree, the distinct trees that the user set aside, and all species."""
    given: dict[object, tuple[SpeciesTree, str]] = {}
    set_aside: dict[object, SpeciesTree] = {}
    species: set[str] = set()
    seen: tuple[SpeciesTree | None, SpeciesTree | None] = None, None
    for family in families:
        if family.given_problem and family.species_tree is None:
            raise InputError(f"{family.source}: {family.given_problem}")
        species.update(family.tree.species_names if family.tree else ())
        if family.species_tree is not seen[0] and (tree := family.species_tree):
            given.setdefault(_fingerprint(tree), (tree, family.source))
        if family.set_aside is not seen[1] and (tree := family.set_aside):
            set_aside.setdefault(_fingerprint(tree.undated()), tree.undated())
        seen = family.species_tree, family.set_aside
        if len(given) > 1:
            first, second = (source for _, source in given.values())
            raise InputError(
                f"{first} and {second} carry different species trees, and genome needs one; "
                "set species_tree to a file, or to none"
            )
    if not species:
        raise InputError("no family has a gene, so there is no genome tree; set genome to false")
    one = next((tree.restrict(tree.leaf_of) for tree, _ in given.values()), None)
    return one, list(set_aside.values()), species


def _fingerprint(tree: SpeciesTree) -> object:
    """Equal for trees that differ only in the order of children and in inner names."""
    names = sorted(tree.leaf_of)
    clades = tree.clade_masks({name: 1 << i for i, name in enumerate(names)})
    return tuple(names), *sorted(zip(clades, tree.time or [0] * len(tree), strict=True))
