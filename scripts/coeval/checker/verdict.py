"""Tests a verdict: the scenario of a feasible family, or the proof and the kind of a conflict."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from coeval.checker.embedding import Embedding
from coeval.checker.zones import Zones, sides_overlap
from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.preorder import is_preorder
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import CONFLICTS, Fact, Reason, Scenario, Status, Transfers, Verdict

_is_preorder = lru_cache(maxsize=128)(is_preorder)
"""A family's trees, and those of its other samples, mostly have the same topology."""


def check_verdict(
    tree: GeneTree,
    verdict: Verdict,
    transfers: Transfers,
    given: SpeciesTree | None = None,
    accepted: Scenario | None = None,
) -> None:
    """Raise ``CheckError`` unless the verdict is right.

    ``given`` has just the family's species. ``accepted`` is a scenario of this family that has
    passed already, and often serves on the given tree too.
    """
    if (GENE in tree.event) == (verdict.status == Status.EMPTY):
        raise CheckError("a family is empty exactly when it has no gene")
    if verdict.status == Status.FEASIBLE:
        if verdict.scenario is None:
            raise CheckError("a feasible family needs a scenario")
        if verdict.scenario != accepted:
            check_scenario(tree, verdict.scenario, transfers)
        if given is not None:
            check_refinement(verdict.scenario.species_tree, given)
        least, binary = verdict.least_resolved, verdict.scenario.species_tree
        if least is not None and (least.parent, least.name) != (binary.parent, binary.name):
            check_species_tree(tree, least, transfers)
    elif verdict.status in CONFLICTS:
        check_proof(tree, verdict.proof, transfers, given)
        _check_kind(tree, verdict, transfers, given)
    elif verdict.status != Status.EMPTY:
        raise CheckError("a family that was read cannot be unreadable")


def check_scenario(tree: GeneTree, scenario: Scenario, transfers: Transfers) -> None:
    embedding = _embed(tree, scenario.species_tree, transfers)
    if not scenario.species_tree.is_binary():
        raise CheckError("the species tree of a scenario must be binary")
    check_criterion(embedding)
    check_maps(embedding, scenario)


def check_species_tree(tree: GeneTree, species_tree: SpeciesTree, transfers: Transfers) -> None:
    """Test that some scenario exists on this tree itself, of any degree."""
    check_criterion(_embed(tree, species_tree, transfers))


def check_refinement(found: SpeciesTree, given: SpeciesTree) -> None:
    """Test that ``found`` has every clade of ``given``, and its order if both have times."""
    if found.leaf_of.keys() != given.leaf_of.keys():
        raise CheckError("the species tree does not have the species of the given tree")
    if [found.clade_sizes[x] for x in _lcas(given, found)] != given.clade_sizes:
        raise CheckError("the species tree lacks a clade of the given tree")
    if found.time is not None and given.time is not None:
        source = _lcas(found, given)
        dates = sorted((found.time[x], given.time[source[x]]) for x in found.inner)
        if any(a != b and not (s < t and a < b) for (s, a), (t, b) in pairwise(dates)):
            raise CheckError("the speciations are not in the order of the given dates")


def _check_kind(
    tree: GeneTree, verdict: Verdict, transfers: Transfers, given: SpeciesTree | None
) -> None:
    if verdict.status == Status.LABEL_CONFLICT:
        if len(verdict.proof) != 1 or len({*verdict.proof[0].first, *verdict.proof[0].then}) != 1:
            raise CheckError("the proof of a label conflict is one fact about one species")
    elif verdict.status == Status.TRIPLET_CONFLICT:
        if not all(map(needs_no_time, verdict.proof)):
            raise CheckError("the proof of a triplet conflict may not argue from time")
        if sides_overlap(tree, transfers):
            raise CheckError("a label conflict was reported as a triplet conflict")
    elif verdict.triplet_tree is None:
        raise CheckError("a time conflict needs a tree that displays the triplets")
    else:
        _embed(tree, verdict.triplet_tree, transfers)
        if given is not None:
            check_refinement(verdict.triplet_tree.undated(), given)


def _embed(tree: GeneTree, species_tree: SpeciesTree, transfers: Transfers) -> Embedding:
    parent = species_tree.parent
    if len(parent) != len(species_tree.name) or not _is_preorder(tuple(parent)):
        raise CheckError("the species tree is not a tree in preorder")
    if len(parent) - len(species_tree.inner) != len(tree.species_names):
        raise CheckError("the species tree must have one leaf for each species of the family")
    return Embedding(tree, species_tree, transfers)


def _lcas(source: SpeciesTree, target: SpeciesTree) -> list[int]:
    """For each clade of one tree, the lca of its species in the other."""
    image = [-1] * len(source)
    for name, x in source.leaf_of.items():
        image[x] = target.leaf_of[name]
    for x in range(len(source) - 1, 0, -1):
        above = source.parent[x]
        image[above] = image[x] if image[above] < 0 else target.lca(image[above], image[x])
    return image


# Theorem 2.7: the triplets are displayed and the auxiliary graph A(T,S) is acyclic.


def check_criterion(embedding: Embedding) -> None:
    """Test that a species tree of any degree has a scenario as it stands.

    To A1 to A4 come the edges of rule 4, which the theorem lacks (axiom M2.iv at a speciation
    with three or more children). More edges can only add cycles, so a tree that passes here
    passes the theorem as printed.
    """
    tree, species_tree, low = embedding.tree, embedding.species_tree, embedding.low
    size, above, end = len(species_tree), species_tree.parent, species_tree.end
    # Leaves of either tree are on no cycle, nor does a cycle need an edge that A2 implies.
    later: dict[int, list[int]] = {x: [] for x in species_tree.inner}
    for x in later:
        if x:
            later[above[x]].append(x)  # A2
    node: dict[int, int] = {}  # of each inner gene vertex
    anchored, parent = embedding.anchored, tree.parent
    for v in sorted(tree.inner):
        if anchored[v]:
            u = node[v] = low[v]
        else:
            u = node[v] = size + v
            later[u] = [low[v]] if low[v] in later else []  # A3
        if v and not ((before := node[parent[v]]) < u < size and u < end[before]):
            later[before].append(u)  # A1
    for x, v in embedding.later:
        if v in node:
            later[x].append(node[v])  # A4, and rule 4
    if not _is_acyclic(later):
        raise CheckError("Theorem 2.7: the auxiliary graph A(T,S) has a cycle")


def _is_acyclic(later: dict[int, list[int]]) -> bool:
    """Kahn's algorithm. That of graphlib is several times slower, and each family comes here."""
    entering = [0] * (max(later, default=0) + 1)
    for nodes in later.values():
        for w in nodes:
            entering[w] += 1
    ordered = [u for u in later if not entering[u]]
    for u in ordered:
        for w in later[u]:
            entering[w] -= 1
            if not entering[w]:
                ordered.append(w)
    return len(ordered) == len(later)


def check_maps(embedding: Embedding, scenario: Scenario) -> None:
    """Tests rules 1 to 5 on the time map and the reconciliation map of a scenario."""
    tree, species_tree = embedding.tree, embedding.species_tree
    date, time, place = species_tree.time, scenario.time, scenario.place
    if date is None or len(date) != len(species_tree) or not len(tree) == len(time) == len(place):
        raise CheckError("a scenario needs one time for every vertex, and one place")
    for which, parent, times in (
        ("species", species_tree.parent, date),
        ("gene", tree.parent, time),
    ):
        for v in range(1, len(parent)):
            if not times[parent[v]] < times[v]:
                raise CheckError(f"rule 1: {which} vertex {v} is not later than its parent")

    above, end, anchored = species_tree.parent, species_tree.end, embedding.anchored
    for v, low in enumerate(embedding.low):
        x = place[v]
        if anchored[v]:
            if x != low or time[v] != date[low]:
                raise CheckError(f"rule 2: gene vertex {v} is not at the lca of its zone")
        elif low < 0:
            if x != -1:
                raise CheckError(f"rule 3: gene vertex {v} has a place, though its zone is empty")
        elif not (0 <= x <= low < end[x]):
            raise CheckError(f"rule 3: gene vertex {v} is not above the lca of its zone")
        elif not (time[v] < date[x] and (x == 0 or date[above[x]] < time[v])):
            raise CheckError(f"rule 3: the edge of gene vertex {v} does not span its time")

    for x, v in embedding.later:
        if not date[x] < time[v]:
            raise CheckError(
                f"rule 4 or 5: gene vertex {v} is not later than species vertex {x}, "
                "at which its side diverges from the other"
            )


# The proof of a conflict: each fact must follow from its vertices, and the facts must contradict.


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
    """Whether the ``then`` pairs connect every ``first``, so that none can diverge first."""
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
