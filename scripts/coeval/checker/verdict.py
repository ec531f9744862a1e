"""Tests a whole verdict: that its evidence holds, and that it is evidence for its status."""

from itertools import pairwise

from coeval.checker.criterion import check_criterion
from coeval.checker.embedding import Embedding
from coeval.checker.proof import check_proof, needs_no_time
from coeval.checker.scenario import check_maps
from coeval.checker.zones import sides_overlap
from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, GeneTree
from coeval.model.preorder import is_preorder
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import CONFLICTS, Scenario, Status, Transfers, Verdict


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
    """Test that some scenario exists on this very tree, of any degree."""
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
    if len(parent) != len(species_tree.name) or not is_preorder(parent):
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
