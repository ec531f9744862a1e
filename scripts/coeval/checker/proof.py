"""Tests a no: each fact from the vertices that it names, then the contradiction as a whole."""

from collections import defaultdict
from collections.abc import Sequence

from coeval.checker.zones import Zones
from coeval.errors import CheckError
from coeval.model.gene_tree import SPECIATION, TRANSFER, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Reason, Transfers


def check_proof(
    tree: GeneTree, proof: Sequence[Fact], transfers: Transfers, given: SpeciesTree | None
) -> None:
    zones = Zones(tree)
    for number, fact in enumerate(proof, 1):
        if len(fact.then) != 2 or (len(fact.first) != 2 and fact.reason != Reason.DESCENT):
            true = False
        elif fact.reason in (Reason.GIVEN, Reason.DATE):
            true = given is not None and _follows_from_given(fact, given)
        else:
            true = _follows_from_genes(fact, tree, zones, transfers)
        if not true:
            raise CheckError(f"fact {number} of the proof does not follow from what it names")
    if not is_contradiction(proof):
        raise CheckError("the facts of the proof do not contradict each other")


def is_contradiction(proof: Sequence[Fact]) -> bool:
    """Whether the ``then`` pairs tie every ``first`` together, so that none can part first."""
    neighbours = defaultdict(list)
    for fact in proof:
        neighbours[fact.then[0]].append(fact.then[1])
        neighbours[fact.then[1]].append(fact.then[0])
    component: dict[str, str] = {}
    for start in neighbours:
        stack = [start]
        while stack:
            species = stack.pop()
            if species not in component:
                component[species] = start
                stack += neighbours[species]
    return bool(proof) and all(len({component.get(s, s) for s in f.first}) == 1 for f in proof)


def needs_no_time(fact: Fact) -> bool:
    """Whether a true fact is about a side itself, and so follows from the triplets alone."""
    if fact.reason == Reason.TRANSFER:
        return fact.holder in (fact.vertex, fact.child)
    return fact.reason == Reason.GIVEN or (
        fact.reason == Reason.SPECIATION and fact.holder == fact.child
    )


def _follows_from_genes(fact: Fact, tree: GeneTree, zones: Zones, transfers: Transfers) -> bool:
    v, child, sibling, holder = fact.vertex, fact.child, fact.sibling, fact.holder
    if v is None or child is None or holder is None:
        return False
    if not all(0 <= u < len(tree) for u in (v, child, holder, sibling or 0)):
        return False
    later = v if fact.reason == Reason.TRANSFER else child
    if tree.parent[child] != v or not later <= holder < tree.end[later]:
        return False
    if not all(zones.has(holder, species) for species in fact.then):
        return False

    def is_side(c: int) -> bool:
        return tree.parent[c] == v and not tree.transferred[c] and zones.has(c)

    def spans(a: int, b: int) -> bool:
        s, t = fact.first
        return (zones.has(a, s) and zones.has(b, t)) or (zones.has(a, t) and zones.has(b, s))

    if fact.reason == Reason.TRANSFER:
        is_direct = transfers == Transfers.DIRECT and tree.event[v] == TRANSFER
        return is_direct and tree.transferred[child] and spans(v, child)
    if tree.event[v] != SPECIATION:
        return False
    if fact.reason == Reason.SPECIATION:
        if sibling is None or sibling == child:
            return False
        return is_side(child) and is_side(sibling) and spans(child, sibling)
    is_anchored = sum(map(is_side, tree.children[v])) >= 2
    return is_anchored and not is_side(child) and sorted(fact.first) == tree.zone(v)


def _follows_from_given(fact: Fact, given: SpeciesTree) -> bool:
    if not all(species in given.leaf_of for species in (*fact.first, *fact.then)):
        return False
    first, then = given.lca_of(fact.first), given.lca_of(fact.then)
    if fact.reason == Reason.DATE:
        return given.time is not None and given.time[first] < given.time[then]
    # At a polytomy the tree orders only what lies on the branch of one of the two species.
    return given.contains(first, then) and any(
        given.lca(given.leaf_of[species], then) != first for species in fact.first
    )
