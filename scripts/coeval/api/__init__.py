"""The Python API for one event-labelled gene tree. The other modules here hold the rest of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ete3 import Tree

from coeval.analysis.verdicts import analyse
from coeval.api import ete
from coeval.api.files import PathOrTree, as_gene_tree, as_species_tree
from coeval.api.files import read as read
from coeval.checker.result import check_result, restricted
from coeval.checker.verdict import check_species_tree
from coeval.errors import CheckError, InputError
from coeval.io.ete_trees import from_species_tree
from coeval.model.family import FamilyTree
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Status, Transfers
from coeval.present.words.story import recorded_story, tell
from coeval.reading.given import missing_species
from coeval.results.messages import chain_of
from coeval.settings import load_settings
from coeval.solver.solve import Solver


@dataclass(frozen=True)
class Answer:
    """The result of ``solve``: a scenario or a proof that there is none, verified by the checker.

    >>> answer = coeval.solve("config/example/family11.nhx")
    >>> print(answer.recorded_status)
    time_conflict

    :ivar status: ``feasible``, ``label_conflict``, ``triplet_conflict``, ``time_conflict``, or
        ``empty`` for a tree without genes. docs/conflicts.md explains the conflicts.
    :ivar species_tree: A binary species tree that fits, on the family's species. Each node has a
        ``time``, which grows towards the leaves and is no date. None unless the family is feasible.
    :ivar time: The time of each gene node, on the same scale. Empty unless the family is feasible.
    :ivar place: The reconciliation map: for each gene node, the species node that it is at or whose
        branch it is on. None for a node that may lie outside the sampled species.
    :ivar least_resolved: A species tree that fits, and does not once any edge is contracted. None
        unless the family is feasible.
    :ivar unique: Whether ``species_tree`` is the only binary tree that fits. None if
        ``least_resolved`` is.
    :ivar proof: For a conflict, constraints that contradict each other. Each says that the MRCA of
        the species ``first`` is older than that of the species ``then``, and gives its ``reason``.
    :ivar suspects: The gene nodes below the transfer edges whose removal resolves the conflict.
    :ivar explanation: The result in words, as ``coeval explain`` gives it.
    :ivar recorded_status: The status of the history with each event on the branch that its
        ``place`` attribute names. None if the nodes have no places.
    :ivar recorded_conflict: If that history is not time-consistent, the donor and recipient of each
        transfer in a chain that goes back in time. A donor outside the species tree is None.
    :ivar gene_tree: The gene tree whose nodes the other fields refer to.
    """

    status: Status
    species_tree: Tree | None
    time: dict[Tree, float]
    place: dict[Tree, Tree | None]
    least_resolved: Tree | None
    unique: bool | None
    proof: tuple[Fact, ...]
    suspects: list[Tree]
    explanation: str
    recorded_status: Status | None = None
    recorded_conflict: tuple[tuple[str | None, str], ...] = ()
    gene_tree: Tree | None = None


def solve(
    gene_tree: PathOrTree, species_tree: PathOrTree | None = None, transfers: str = "direct"
) -> Answer:
    """Find a species tree with which an event-labelled gene tree is time-consistent, if any.

    >>> from ete3 import Tree
    >>> genes = Tree(
    ...     "((a[&&NHX:S=A],b[&&NHX:S=B])[&&NHX:event=speciation],c[&&NHX:S=C])"
    ...     "[&&NHX:event=speciation];"
    ... )
    >>> answer = coeval.solve(genes)
    >>> print(answer.status, answer.unique, answer.species_tree.write(format=9))
    feasible True (C,(B,A));
    >>> print(coeval.solve(genes, Tree("((A,C),B);")).status)
    triplet_conflict

    :param gene_tree: A rooted, event-labelled ete3 tree, or a file with one such tree. Leaves have
        their species as ``S`` or ``species``, other nodes have ``event`` or ``evoltype``, and the
        lower end of a transfer edge has ``transferred``.
    :param species_tree: A rooted ete3 tree or a file, which may have polytomies. Only its
        refinements are considered, and its branch lengths are ignored. By default any tree is
        allowed.
    :param transfers: ``direct`` if donor and recipient must have lived at the same time,
        ``indirect`` if a gene may pass through unsampled lineages, or ``auto`` for the model of the
        tool that wrote the gene tree.
    :return: An ``Answer``. A conflict is a ``status``, not an exception.
    :raises InputError: If a tree cannot be read, or the species tree lacks a species of the genes.
    :raises CheckError: If the checker rejects the result, which is a bug in coeval.
    """
    gene_tree, species_tree = as_gene_tree(gene_tree, species_tree), as_species_tree(species_tree)
    tree, given = _models(gene_tree, species_tree)
    settings = load_settings({"transfers": _kind(gene_tree, transfers)})
    result = analyse(FamilyTree("", 1, tree, given), settings)
    check_result(result)
    explanation, recorded, chain = tell(result), None, []
    if hasattr(gene_tree, "place"):
        family = ete.to_family(
            gene_tree, None if species_tree is None else ete.to_species_tree(species_tree)
        )
        if family.history:
            on = family.history.on
            check_result(placed := analyse(family, settings))
            explanation = "\n\n".join([explanation, *recorded_story(placed)])
            recorded, name = placed.recorded, [*on.name, None]
            chain = [(name[link.donor], on.name[link.recipient]) for link in chain_of(placed)]
    verdict = result.given or result.alone
    nodes = list(gene_tree.traverse("preorder"))
    found, time, place = None, {}, {}
    if scenario := verdict.scenario:
        found = from_species_tree(scenario.species_tree)
        places = [*found.traverse("preorder"), None]
        time = dict(zip(nodes, scenario.time, strict=True))
        place = {node: places[x] for node, x in zip(nodes, scenario.place, strict=True)}
    least = verdict.least_resolved
    return Answer(
        verdict.status,
        found,
        time,
        place,
        None if least is None else from_species_tree(least),
        verdict.unique,
        verdict.proof,
        [nodes[v] for v in verdict.suspects or ()],
        explanation,
        recorded.status if recorded else None,
        tuple(chain),
        gene_tree,
    )


def species_trees(
    gene_tree: PathOrTree, species_tree: PathOrTree | None = None, transfers: str = "direct"
) -> Iterator[Tree]:
    """Enumerate the binary species trees with which a gene tree is time-consistent.

    >>> from ete3 import Tree
    >>> genes = Tree("(a[&&NHX:S=A],b[&&NHX:S=B],c[&&NHX:S=C])[&&NHX:event=duplication];")
    >>> len(list(coeval.species_trees(genes)))
    3

    :param gene_tree: A rooted, event-labelled ete3 tree, or a file with one such tree, as for
        ``solve``.
    :param species_tree: A rooted ete3 tree or a file. Only its refinements are enumerated.
    :param transfers: ``direct``, ``indirect`` or ``auto``, as for ``solve``.
    :return: A lazy iterator of ete3 trees on the family's species. There can be exponentially many,
        and there are none if the family has a conflict.
    :raises InputError: If a tree cannot be read, or the species tree lacks a species of the genes.
    """
    gene_tree, species_tree = as_gene_tree(gene_tree, species_tree), as_species_tree(species_tree)
    tree, given = _models(gene_tree, species_tree)
    solver = Solver(tree, _kind(gene_tree, transfers), suspects=False)
    return map(from_species_tree, solver.solutions(given and given.restrict(tree.species_names)))


def has_scenario(
    gene_tree: PathOrTree, species_tree: PathOrTree, transfers: str = "direct"
) -> bool:
    """Test whether a gene tree is time-consistent with a species tree.

    Unlike ``solve``, it does not resolve the species tree's polytomies.

    >>> coeval.has_scenario("config/example/family06.nhx", "config/example/true_species_tree.nwk")
    True

    :param gene_tree: A rooted, event-labelled ete3 tree, or a file with one such tree, as for
        ``solve``.
    :param species_tree: A rooted ete3 tree or a file. Species without a gene in the family are
        pruned, and branch lengths are ignored.
    :param transfers: ``direct``, ``indirect`` or ``auto``, as for ``solve``.
    :return: True if the checker finds a time-consistent reconciliation. False otherwise, and for a
        tree without genes.
    :raises InputError: If a tree cannot be read, or the species tree lacks a species of the genes.
    """
    gene_tree, species_tree = as_gene_tree(gene_tree, species_tree), as_species_tree(species_tree)
    tree, given = _models(gene_tree, species_tree)
    if given is None:
        return False
    try:
        check_species_tree(tree, restricted(given, tree.species_names), _kind(gene_tree, transfers))
    except CheckError:
        return False
    return True


def _kind(gene_tree: Tree, transfers: str) -> Transfers:
    family = FamilyTree("", 1, tool_transfers=getattr(gene_tree, "tool_transfers", None))
    return family.transfers_under(load_settings({"transfers": transfers}).transfers)


def _models(gene_tree: Tree, species_tree: Tree | None) -> tuple[GeneTree, SpeciesTree | None]:
    given = None if species_tree is None else ete.to_species_tree(species_tree)
    tree = ete.to_gene_tree(gene_tree, given)
    if given is None or not tree.species_names:
        return tree, None
    if problem := missing_species(tree, given):
        raise InputError(problem)
    return tree, given
