"""The Python interface. It takes and returns ete3 trees."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

from ete3 import Tree

from coeval.api import ete
from coeval.checker.verdict import check_species_tree
from coeval.errors import CheckError, InputError
from coeval.explain.chain import chain_of
from coeval.explain.story import recorded_story, tell
from coeval.inputs.convert import read_inputs
from coeval.inputs.given import missing_species
from coeval.model.family import Family
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Status, Transfers
from coeval.results.analysis import analyse, check_result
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


def solve(gene_tree: Tree, species_tree: Tree | None = None, transfers: str = "direct") -> Answer:
    """Decide a family; with a species tree, among the refinements of that tree."""
    tree, given = _models(gene_tree, species_tree)
    settings = load_settings({"transfers": _kind(gene_tree, transfers)})
    result = analyse(Family("", 1, tree, given), settings)
    check_result(result)
    explanation, recorded, chain = tell(result), None, []
    if hasattr(gene_tree, "place"):
        whole = None if species_tree is None else ete.to_species_tree(species_tree)
        family = ete.to_family(gene_tree, whole)
        if family.places and (on := family.named_tree):
            check_result(placed := analyse(family, settings))
            explanation = "\n\n".join([explanation, *recorded_story(placed)])
            recorded, name = placed.recorded, [*on.name, None]
            chain = [(name[link.donor], on.name[link.recipient]) for link in chain_of(placed)]
    verdict = result.given or result.alone
    nodes = list(gene_tree.traverse("preorder"))
    found, time, place = None, {}, {}
    if scenario := verdict.scenario:
        found = ete.from_species_tree(scenario.species_tree)
        places = [*found.traverse("preorder"), None]
        time = dict(zip(nodes, scenario.time, strict=True))
        place = {node: places[x] for node, x in zip(nodes, scenario.place, strict=True)}
    least = verdict.least_resolved
    return Answer(
        verdict.status,
        found,
        time,
        place,
        None if least is None else ete.from_species_tree(least),
        verdict.unique,
        verdict.proof,
        [nodes[v] for v in verdict.suspects or ()],
        explanation,
        recorded.status if recorded else None,
        tuple(chain),
    )


def species_trees(
    gene_tree: Tree, species_tree: Tree | None = None, transfers: str = "direct"
) -> Iterator[Tree]:
    """Every binary species tree that has a scenario, and refines the given one if any."""
    tree, given = _models(gene_tree, species_tree)
    solver = Solver(tree, _kind(gene_tree, transfers), suspects=False)
    return map(ete.from_species_tree, solver.solutions(given))


def has_scenario(gene_tree: Tree, species_tree: Tree, transfers: str = "direct") -> bool:
    """The checker's answer for this very species tree, with its polytomies left unrefined."""
    tree, given = _models(gene_tree, species_tree)
    if given is None:
        return False
    try:
        check_species_tree(tree, given, _kind(gene_tree, transfers))
    except CheckError:
        return False
    return True


def read(path: str | PathLike[str], **settings: Any) -> Iterator[Tree]:
    """The gene trees of a file or folder in any supported format. Keywords are config keys."""
    eventless, found = "", False
    for family in read_inputs(load_settings({**settings, "input": fspath(path)})):
        if isinstance(family, Family):
            if family.tree is None:
                raise InputError(family.note)
            found = True
            yield ete.from_family(family)
        elif family.eventless_in is not None:
            eventless = eventless or f"{family.source}: {family.reason}"
    if eventless and not found:
        raise InputError(eventless)


def _kind(gene_tree: Tree, transfers: str) -> Transfers:
    family = Family("", 1, tool_transfers=getattr(gene_tree, "tool_transfers", None))
    return family.transfers_under(load_settings({"transfers": transfers}).transfers)


def _models(gene_tree: Tree, species_tree: Tree | None) -> tuple[GeneTree, SpeciesTree | None]:
    given = None if species_tree is None else ete.to_species_tree(species_tree)
    tree = ete.to_gene_tree(gene_tree, given)
    if given is None or not tree.species_names:
        return tree, None
    if problem := missing_species(tree, given):
        raise InputError(problem)
    return tree, given.restrict(tree.species_names)
