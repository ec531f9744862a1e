"""One fact of a proof, as a clause."""

from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Reason
from coeval.phrases import listing
from coeval.results.messages.names import Names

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
            f"{_WHO[fact.reason]} needs {first} to have parted, yet a gene that descends from it "
            "is still in their common ancestor"
        )
    return f"{_WHO[fact.reason]} has {first} part before {then}"


def sides(fact: Fact, names: Names) -> list[tuple[str, int]]:
    """The species of ``first`` on each of two sides, with a gene that shows it."""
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
