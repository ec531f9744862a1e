"""The Python interface. It takes ete3 trees or paths, and returns ete3 trees."""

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
    """A verdict that the checker has accepted."""

    status: Status
    species_tree: Tree | None
    """Binary, with the attribute ``time`` on each node. None unless the family is feasible."""
    time: dict[Tree, float]
    """The time of each gene node."""
    place: dict[Tree, Tree | None]
    """For each gene node, the species node that it is at or whose edge it is on."""
    least_resolved: Tree | None
    unique: bool | None
    proof: tuple[Fact, ...]
    suspects: list[Tree]
    """The lower ends of the transfer edges to cut."""
    explanation: str
    recorded_status: Status | None = None
    """Of the history with each event on its ``place``. None if the nodes have no places."""
    recorded_conflict: tuple[tuple[str | None, str], ...] = ()
    """The donor and the recipient of each transfer in a chain that goes back in time."""
    gene_tree: Tree | None = None
    """The tree whose nodes the other fields name."""


def solve(
    gene_tree: PathOrTree, species_tree: PathOrTree | None = None, transfers: str = "direct"
) -> Answer:
    """Decide a family; with a species tree, among the refinements of that tree."""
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
    """Every binary species tree that has a scenario, and refines the given one if any."""
    gene_tree, species_tree = as_gene_tree(gene_tree, species_tree), as_species_tree(species_tree)
    tree, given = _models(gene_tree, species_tree)
    solver = Solver(tree, _kind(gene_tree, transfers), suspects=False)
    return map(from_species_tree, solver.solutions(given and given.restrict(tree.species_names)))


def has_scenario(
    gene_tree: PathOrTree, species_tree: PathOrTree, transfers: str = "direct"
) -> bool:
    """The checker's answer for this very species tree, with its polytomies left unrefined."""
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
