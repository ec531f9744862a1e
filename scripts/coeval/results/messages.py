"""The column ``message`` of families.tsv, and the names that it gives to nodes and transfers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from coeval.model.family import Result
from coeval.model.gene_tree import EVENT_NAMES, GENE, LOSS, GeneTree
from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import ARRIVAL, CONFLICTS, DEPARTURE, SPLIT, Fact, Reason, Status, Verdict
from coeval.phrases import capital, listing

# Genes, nodes and species are called by the user's own names.

_NO_NAME = re.compile(r"|null|noname|none|[sdth]|speciation|duplication|[\d.e/+-]+", re.I)


class Names:
    """Describes the nodes of one gene tree in words."""

    def __init__(self, tree: GeneTree) -> None:
        self.tree = tree

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(self.tree.name)

    def own(self, v: int) -> str:
        """The node's name, unless it is a placeholder, a support value or shared with others."""
        name = self.tree.name[v]
        return "" if _NO_NAME.fullmatch(name) or self._uses[name] > 1 else name

    def gene(self, v: int) -> str:
        tree = self.tree
        return tree.name[v] or f"an unnamed gene of {tree.species_names[tree.species[v]]}"

    def zone_genes(self, vertex: int) -> Iterator[int]:
        tree, v = self.tree, vertex
        while v < tree.end[vertex]:
            if v != vertex and tree.transferred[v]:
                v = tree.end[v]
                continue
            if tree.event[v] == GENE:
                yield v
            v += 1

    def gene_of(self, vertex: int, species: str) -> int | None:
        """The first gene of a species that descends from the node without a transfer."""
        tree = self.tree
        genes = self.zone_genes(vertex)
        return next((g for g in genes if tree.species_names[tree.species[g]] == species), None)

    def vertex(self, v: int, genes: Sequence[int] = ()) -> str:
        """A node by its name, or else by two genes below it: ``genes``, if it is their MRCA."""
        tree = self.tree
        if tree.event[v] == GENE:
            return f"the gene {self.gene(v)}" if tree.name[v] else self.gene(v)
        kind = EVENT_NAMES[tree.event[v]]
        if self.own(v):
            return f"the {kind} {self.own(v)}"
        pair = list(genes) if len(genes) == 2 and tree.lca(*genes) == v else self._two_genes(v)
        if len(pair) == 2 and tree.lca(*pair) == v:
            return f"the {kind} that joins {self.gene(pair[0])} and {self.gene(pair[1])}"
        if not pair:
            return "a loss" if tree.event[v] == LOSS else f"a {kind} that left no gene"
        return f"the {kind} above {listing([self.gene(g) for g in pair])}"

    def subtree(self, v: int) -> str:
        """The subtree of a node, in words."""
        if self.tree.event[v] == GENE:
            return self.vertex(v)
        if self.own(v):
            return f"the subtree {self.own(v)}"
        inherited = list(self.zone_genes(v))
        genes = dict.fromkeys([*inherited[:1], *inherited[-1:]] or self._two_genes(v))
        if not genes:
            return "a copy that was lost"
        return f"the copy that leads to {listing([self.gene(g) for g in genes])}"

    def lineage(self, v: int) -> str:
        zone = self.tree.zone(v)
        return f"the lineage of {listing(zone)}" if zone else "a lineage that kept no copy"

    def _two_genes(self, v: int) -> list[int]:
        """The first gene below v and the last, whose MRCA is that of all genes below v."""
        below, event = range(v, self.tree.end[v]), self.tree.event
        ends = (
            next((g for g in order if event[g] == GENE), None) for order in (below, below[::-1])
        )
        return list(dict.fromkeys(g for g in ends if g is not None))


# The one-line message about a family.

OMITS_TRANSFERS = "This format records no transfers, so an unrecorded transfer may be the cause."
_MOST_FACTS = 3


def message(result: Result) -> str:
    family, alone, given = result.family, result.alone, result.given
    if family.tree is None:
        return " ".join(family.note.splitlines())
    parts = []
    if alone.status == Status.EMPTY:
        parts.append("No gene survives.")
    elif alone.status in CONFLICTS:
        parts.append(capital(_conflict(result, alone)))
    elif given is not None and given.status in CONFLICTS:
        parts.append(f"On the given tree, {_conflict(result, given)}")
        parts += _zero_length(result, given)
    elif result.recorded is not None and result.recorded.cycle:
        parts.append(f"{LABELS_FIT}: {recorded_line(result)}.")
    if parts and family.omits_transfers and alone.status != Status.EMPTY:
        parts.append(OMITS_TRANSFERS)
    if family.given_problem:
        parts.append(f"Not tested on the given tree: {family.given_problem}.")
    return " ".join(" ".join(filter(None, [*parts, note_of(family.note)])).splitlines())


def note_of(note: str) -> str:
    return " ".join(f"Note: {note}.".splitlines()) if note else ""


def _conflict(result: Result, verdict: Verdict) -> str:
    """A conflict in one line. It names no inner node, and so is the same from each format."""
    proof = verdict.proof
    if verdict.status == Status.LABEL_CONFLICT:
        assert result.family.tree is not None
        names, species = Names(result.family.tree), proof[0].then[0]
        a, b = (names.gene(gene) for _, gene in sides(proof[0], names))
        if proof[0].sibling is None:
            text = f"a transfer has {species} both in its donor ({a}) and in its recipient ({b})"
        else:
            text = f"a speciation has {species} on both sides ({a} and {b})"
    else:
        clauses = [clause(fact, result.given_tree) for fact in proof[:_MOST_FACTS]]
        text = (", but " if len(proof) == 2 else "; ").join(clauses)
        if len(proof) > _MOST_FACTS:
            text += (
                f"; with {len(proof) - _MOST_FACTS} more such constraints, "
                "no speciation can come first"
            )
        elif len(proof) > 2:
            text += "; so no speciation can come first"
    return f"{text}. Feasible with transfers: indirect." if verdict.indirect_helps else f"{text}."


def _zero_length(result: Result, verdict: Verdict) -> list[str]:
    """A hint if a clade of the proof has no length, as when a polytomy was resolved at random."""
    tree = result.given_tree
    if tree is None or tree.time is None:
        return []
    for fact in verdict.proof:
        x = tree.lca_of(fact.then) if fact.reason == Reason.GIVEN else 0
        if x and tree.time[x] == tree.time[tree.parent[x]]:
            return [
                f"The clade of {listing(sorted(tree.species_below(x)))} has a branch of length 0; "
                "if it stands for a polytomy, collapse it."
            ]
    return []


# One fact of a proof, as a clause.

_WHO = {
    Reason.SPECIATION: "a speciation",
    Reason.DESCENT: "a speciation",
    Reason.TRANSFER: "a transfer",
    Reason.GIVEN: "the species tree",
    Reason.DATE: "the species tree's dating",
}


def clause(fact: Fact, given: SpeciesTree | None) -> str:
    first, then = listing(sorted(fact.first)), listing(fact.then)
    if fact.reason == Reason.DATE and given is not None:
        first, then = first + with_age(given, fact.first), then + with_age(given, fact.then)
    if set(fact.first) == set(fact.then):
        return (
            f"{_WHO[fact.reason]} needs {first} to have diverged, yet a gene that descends from "
            "it is still in their common ancestor"
        )
    return f"{_WHO[fact.reason]} has {first} diverge before {then}"


def sides(fact: Fact, names: Names) -> list[tuple[str, int]]:
    """The species of ``fact.first`` on each side of the event, each with one of its genes."""
    if fact.vertex is None or fact.child is None or fact.reason == Reason.DESCENT:
        return []
    near, far = (fact.vertex, fact.child) if fact.sibling is None else (fact.child, fact.sibling)
    for s, t in (fact.first, fact.first[::-1]):
        a, b = names.gene_of(near, s), names.gene_of(far, t)
        if a is not None and b is not None:
            return [(s, a), (t, b)]
    raise AssertionError("the checker accepts no such fact")


def with_age(given: SpeciesTree, species: tuple[str, ...]) -> str:
    assert given.time is not None
    x = given.lca_of(species)
    name = f"{given.name[x]}, " if given.name[x] and given.name.count(given.name[x]) == 1 else ""
    return f" ({name}age {abs(given.time[x]):g})"


# A conflict in a recorded history, as a chain of the user's own transfers.

LABELS_FIT = "The labels fit the given tree, but the recorded branches do not"
GIVEN_DATES, RUNS_ORDER = "the given dates", "the run's order"
_MOST_IN_A_LINE = 3


@dataclass(frozen=True)
class Link:
    """One transfer of the chain, and why it comes before the next."""

    edge: int
    donor: int
    recipient: int
    ends: int | None = None
    """The branch that ends before the next one's ``begins``; None if the gene tree orders them."""
    begins: int | None = None


def chain_of(result: Result) -> list[Link]:
    history, recorded = result.family.history, result.recorded
    assert history is not None and recorded is not None
    ways, cycle = history.routes(), recorded.cycle
    at = [i for i, (kind, _) in enumerate(cycle) if kind == ARRIVAL]
    links = []
    for i in at:
        j, edge = i + 1, cycle[i][1]
        if cycle[j % len(cycle)] == (DEPARTURE, history.departure_of(edge)):
            j += 1
        kind, ends = cycle[j % len(cycle)]
        if kind != SPLIT:
            links.append(Link(edge, *ways[edge]))
            continue
        while (moment := cycle[j % len(cycle)])[0] == SPLIT:
            j += 1
        begins = (history.place if moment[0] == DEPARTURE else history.arrival)[moment[1]]
        links.append(Link(edge, *ways[edge], ends, begins))
    return links


def route_of(link: Link, on: SpeciesTree) -> str:
    if link.donor == OUTSIDE:
        return f"from outside the tree to {on.name[link.recipient]}"
    return on.route_in_words(link.donor, link.recipient)


def why_before_next(link: Link, on: SpeciesTree, dates: str) -> str:
    if link.ends is None or link.begins is None:
        return "that one is further down the gene tree"
    old, young = on.name[link.ends], on.name[link.begins]
    if on.contains(link.ends, link.begins):
        return f"{old} is an ancestor of {young}"
    return f"by {dates} {old} ends before {young} begins"


def recorded_line(result: Result, dates: str = GIVEN_DATES) -> str:
    """A recorded conflict in one line. It names no gene, and so is the same from each format."""
    assert result.family.history is not None
    on, links = result.family.history.on, chain_of(result)
    if len(links) > 1:
        ways = listing([route_of(link, on) for link in links], _MOST_IN_A_LINE + 1)
        return f"the transfers {ways} cannot be put in one order"
    (link,) = links
    reason = (
        "a direct transfer needs two branches"
        if link.ends is None
        else why_before_next(link, on, dates)
    )
    return f"a gene goes {route_of(link, on)}, but {reason}"


def named_chain(result: Result) -> list[tuple[str | None, str, str]]:
    """For each transfer: its donor or None for outside, its recipient, and why it comes first."""
    assert result.family.history is not None
    on = result.family.history.on
    return [
        (
            None if link.donor == OUTSIDE else on.name[link.donor],
            on.name[link.recipient],
            why_before_next(link, on, GIVEN_DATES),
        )
        for link in chain_of(result)
    ]
