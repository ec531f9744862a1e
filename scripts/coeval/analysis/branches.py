"""Events by branch of the species tree. Each family has weight 1, shared among its samples."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import fsum
from typing import NamedTuple

from coeval.analysis.tally import BY_BRANCH, Keyed, Tally, Totals, count_events
from coeval.model.family import Result
from coeval.model.gene_family import GeneFamily, Placed, once_if_shared
from coeval.model.history import History, Route
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status

HIGHWAY = 0.05
"""The q-value below which a route is a highway."""


class BranchRow(NamedTuple):
    """A row of branches.tsv, without the species below the branch."""

    branch: str
    parent: str | None
    originations: float
    speciations: float
    duplications: float
    transfers_out: float
    transfers_in: float
    losses: float
    copies: float
    families: float
    verticality: float | None = None
    """Of the copies that came to the branch, the share that came from its parent."""


class RouteRow(NamedTuple):
    """A row of transfers.tsv."""

    donor: str
    recipient: str
    weight: float
    families: float
    in_conflict: float
    oldest_age: float | None = None
    youngest_age: float | None = None
    allowed: bool | None = None
    allowed_share: float | None = None
    expected: float | None = None
    q_value: float | None = None
    to_descendant: bool = False

    @property
    def is_highway(self) -> bool:
        return self.q_value is not None and self.q_value < HIGHWAY


class CategoryRow(NamedTuple):
    """A row of categories.tsv."""

    branch: str
    category: str
    families: float
    gains: float
    """Originations and transfers in."""
    losses: float


@dataclass(frozen=True)
class Counts:
    """The rows of branches.tsv, in preorder, and of transfers.tsv, the heaviest first."""

    tree: SpeciesTree | None = None
    families: float = 0
    """The number of families counted."""
    branches: list[BranchRow] = field(default_factory=list)
    transfers: list[RouteRow] = field(default_factory=list)
    waiting: frozenset[Route] = frozenset()
    """The routes on which a gene may have arrived later than it left."""
    highways: int = 0
    """The number of highways, set where ``transfers`` has only some of the routes."""

    def labelled(self, labels: Mapping[str, str]) -> "Counts":
        """For a figure: with the names of ``SpeciesTree.labelled``."""
        if self.tree is None:
            return self
        tree = self.tree.labelled(labels)
        name = dict(zip(self.tree.name, tree.name, strict=True))
        branches = [row._replace(branch=name[row.branch]) for row in self.branches]
        routes = [
            x._replace(donor=name[x.donor], recipient=name[x.recipient]) for x in self.transfers
        ]
        return replace(self, tree=tree, branches=branches, transfers=routes)


def main_routes(counts: Counts, most: int) -> list[RouteRow]:
    """The highways, then the heaviest other routes, and apart from them a few to descendants."""
    routes = sorted(counts.transfers, key=lambda row: not row.is_highway)
    downward = [row for row in routes[:most] if row.to_descendant][: most // 3]
    return [*[row for row in routes if not row.to_descendant][:most], *downward]


def counted_history(result: Result) -> History | None:
    """The history to count: the recorded one, or else the lowest placement if the labels fit."""
    return result.family.placed(result.given is not None and result.given.status == Status.FEASIBLE)


def to_count(result: Result) -> Placed:
    """The history to count with every step, and the routes of its transfers in a conflict."""
    history, conflicts = counted_history(result), []
    if history and result.recorded and (edges := result.recorded.in_conflict):
        conflicts = [*map(history.unpruned().routes().__getitem__, edges)]
    return Placed(result.family, history and history.completed(), result.transfers, conflicts)


def by_branch(tree: SpeciesTree, tallies: Iterable[Tally]) -> Counts:
    """Sums tallies into rows. They must be on trees of this topology."""
    totals = Totals()
    for tally in tallies:
        totals.add(tally.moved_to(tree))
    summed, name = totals.tallies(), tree.name
    of_branch = _weighted((x.events.branches, x.samples) for x in summed)
    of_route = _weighted((x.events.routes, x.samples) for x in summed)
    nothing = [0.0] * len(BY_BRANCH.split())
    branches: list[BranchRow] = []
    for x, above in enumerate(tree.parent):
        row = BranchRow(name[x], name[above] if x else None, *of_branch.get((x,), nothing))
        inherited = branches[above].speciations if x else 0
        if x and (came := inherited + row.transfers_in + row.originations):
            row = row._replace(verticality=inherited / came)
        branches.append(row)
    routes = [
        RouteRow(
            name[donor],
            name[recipient],
            weight,
            families,
            in_conflict,
            to_descendant=tree.contains(donor, recipient),
        )
        for (donor, recipient), (weight, families, in_conflict, _) in of_route.items()
    ]
    routes.sort(key=lambda row: (-round(row.weight, 9), row.donor, row.recipient))
    waiting = frozenset((d, r) for (d, r), (*_, waits) in of_route.items() if waits)
    families = fsum(x.events.histories / x.samples for x in summed)
    return Counts(tree, families, branches, routes, waiting)


def by_category(
    tree: SpeciesTree, families: Iterable[tuple[GeneFamily, Iterable[str]]]
) -> list[CategoryRow]:
    """Sums families, each given with its categories. A family counts in full in each of them."""
    totals, count = defaultdict[str, Totals](Totals), once_if_shared(count_events)
    for family, categories in families:
        tally = Tally(family.on, family.samples, count(family)).moved_to(tree)
        for category in categories:
            totals[category].add(tally)
    return [
        CategoryRow(x.branch, category, x.families, x.originations + x.transfers_in, x.losses)
        for category, own in sorted(totals.items())
        for x in by_branch(tree, own.tallies()).branches
    ]


def counts_of(family: GeneFamily) -> Counts:
    return by_branch(family.on, [Tally(family.on, family.samples, count_events(family))])


def _weighted(parts: Iterable[tuple[Keyed, int]]) -> dict[tuple[int, ...], list[float]]:
    """The sums under each key, of counts that are each divided by their number of samples."""
    terms = defaultdict(list)
    for (keys, counts), samples in parts:
        for key, row in zip(keys.tolist(), (counts / samples).tolist(), strict=True):
            terms[tuple(key)].append(row)
    return {key: [*map(fsum, zip(*rows, strict=True))] for key, rows in terms.items()}
