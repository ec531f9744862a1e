"""One fact of a proof, told in sentences."""

from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Reason
from coeval.phrases import capital, listing
from coeval.results.messages.facts import sides, with_age
from coeval.results.messages.names import Names


def order(fact: Fact) -> str:
    verb = "begin to part" if len(fact.first) > 2 else "part"
    return f"{listing(sorted(fact.first))} {verb} before {listing(fact.then)} do"


def sentences(fact: Fact, names: Names, given: SpeciesTree | None) -> str:
    if fact.vertex is None or fact.child is None or fact.holder is None:
        assert given is not None
        if fact.reason == Reason.GIVEN:
            return (
                f"In the given species tree, the speciation that parts "
                f"{listing(sorted(fact.first))} is an ancestor of the one that parts "
                f"{listing(fact.then)}. So {order(fact)}."
            )
        return (
            f"By the given dates, the speciation that parts {listing(sorted(fact.first))}"
            f"{with_age(given, fact.first)} is older than the one that parts "
            f"{listing(fact.then)}{with_age(given, fact.then)}."
        )
    v, child = fact.vertex, fact.child
    if fact.reason == Reason.DESCENT:
        opening = (
            f"{capital(names.vertex(v))} is where {listing(sorted(fact.first))} begin to part."
        )
        where = "Below it"
    elif fact.sibling is None:
        (s, a), (t, b) = sides(fact, names)
        opening = (
            f"{capital(names.vertex(v, (a, b)))} goes from a lineage that leads to {s} into one "
            f"that leads to {t}, so it needs {s} and {t} to have parted already."
        )
        where = {v: "On the donor's side", child: "On the recipient's side"}.get(
            fact.holder, "Below it"
        )
    else:
        (s, a), (t, b) = sides(fact, names)
        opening = f"{capital(names.vertex(v, (a, b)))} has {s} on one side and {t} on the other."
        where = f"Later, on the side of {s}"
    ending = "" if set(fact.first) == set(fact.then) else f" So {order(fact)}."
    return f"{opening} {where}{_transfers_between(fact, names)}, {_together(fact, names)}.{ending}"


def meeting(fact: Fact, names: Names) -> tuple[int, list[int]]:
    """Two genes of the species ``then`` in the holder's zone, and their last common ancestor."""
    assert fact.holder is not None
    genes = [g for s in fact.then if (g := names.gene_of(fact.holder, s)) is not None]
    return names.tree.lca(*genes), genes


def _transfers_between(fact: Fact, names: Names) -> str:
    assert fact.holder is not None
    assert fact.vertex is not None
    tree, edges, v = names.tree, [], fact.holder
    while v > fact.vertex:
        if tree.transferred[v]:
            edges.append(v)
        v = tree.parent[v]
    if not edges or (fact.reason == Reason.TRANSFER and fact.holder == fact.child):
        return ""
    if len(edges) > 2:
        return f", after {len(edges)} transfers, the last into {names.lineage(edges[0])}"
    return ", after a transfer into " + " and another into ".join(map(names.lineage, edges[::-1]))


def _together(fact: Fact, names: Names) -> str:
    v, genes = meeting(fact, names)
    return f"{names.vertex(v, genes)} is still in a common ancestor of {listing(fact.then)}"
