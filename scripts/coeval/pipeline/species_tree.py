"""Infers or takes the species tree's topology and shortlists its roots, for jobs and the API."""

from collections.abc import Set
from dataclasses import replace

from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.species_tree.distances import Families
from coeval.analysis.species_tree.estimate import Proposal, propose
from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.analysis.species_tree.topology import Topology, infer_topology
from coeval.errors import InputError
from coeval.reading.completeness import completeness_for
from coeval.reading.given_file import read_candidates
from coeval.reading.preparation import synonyms_of
from coeval.reading.synonyms import Matcher
from coeval.settings import Settings


def proposal_for(
    families: Families, stored: RunTree, task: SpeciesTask, settings: Settings
) -> Proposal:
    if task.infers and settings.dates:
        raise InputError("dates needs a species tree, but the input stores none; set species_tree")
    if task.infers:
        topology = infer_topology(families, settings.reconcile_seed)
    elif stored.given is None:
        raise InputError(stored.problem)
    else:
        topology = Topology(stored.given)
    tree = topology.tree
    if task.infers:
        _require_one_name_each(tree.species, settings)
    candidates = read_candidates(settings, synonyms_of(settings), tree.species)
    shares = completeness_for(settings, tree.species, families).shares
    if any(len(candidate.children[0]) == 3 for candidate in candidates):
        warning = "some candidates are unrooted; candidates.tsv shows the root that each was given"
        topology = replace(topology, warnings=[*topology.warnings, warning])
    outgroup = Matcher(tree.species, synonyms_of(settings)).renamed(settings.outgroup)
    return propose(
        families,
        topology,
        task,
        outgroup,
        candidates,
        Assumptions(shares, settings.models_transfers),
    )


def _require_one_name_each(species: Set[str], settings: Settings) -> None:
    for names in synonyms_of(settings).values():
        if len(used := sorted(species & set(names))) > 1:
            raise InputError(
                f"the gene trees have both '{used[0]}' and '{used[1]}', and species_synonyms "
                "cannot join them without a species tree; give a species_map, or set species_tree"
            )
