"""Accepts a feasible verdict, or a recorded history, by the compiled tests."""

import struct
from contextlib import suppress

from coeval.checker.fast.history import is_history
from coeval.checker.fast.trees import fits, has_clades
from coeval.checker.verdict import check_refinement
from coeval.compiled import rows_of
from coeval.model.arrays import arrays_of, outline_of, place_rows
from coeval.model.gene_tree import GeneTree
from coeval.model.places import Places
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario, Status, Transfers, Verdict

_MOST_SPECIES = 1000
"""The compiled lca climbs, which is slow on a deep tree."""
_MALFORMED = IndexError, ValueError, struct.error
_NO_DATES, _NO_MAPS = rows_of([]), rows_of([], [])


def accepts_verdict(
    tree: GeneTree,
    verdict: Verdict,
    transfers: Transfers,
    given: SpeciesTree | None = None,
    accepted: Scenario | None = None,
) -> bool:
    """Only if ``check_verdict`` would."""
    scenario, species = verdict.scenario, len(tree.species_names)
    if verdict.status != Status.FEASIBLE or not scenario or not 0 < species <= _MOST_SPECIES:
        return False
    binary, least = scenario.species_tree, verdict.least_resolved
    genes, direct = arrays_of(tree), transfers == Transfers.DIRECT
    with suppress(*_MALFORMED):
        shape = genes.species_rows(binary)
        if scenario is not accepted:
            date, maps = rows_of(binary.time or ()), rows_of(scenario.time, scenario.place)
            if not date.size or not fits(genes.rows, species, direct, shape, date, maps):
                return False
        if given is not None and given.time is not None:
            check_refinement(binary, given)
        elif given is not None and not has_clades(shape, genes.species_rows(given), species):
            return False
        if least is None or (least.parent, least.name) == (binary.parent, binary.name):
            return True
        return fits(genes.rows, species, direct, genes.species_rows(least), _NO_DATES, _NO_MAPS)
    return False


def accepts_history(tree: GeneTree, places: Places, on: SpeciesTree) -> bool:
    """Only if ``check_history`` would."""
    with suppress(KeyError, *_MALFORMED):
        leaves = rows_of([*map(on.leaf_of.__getitem__, tree.species_names)])
        return is_history(arrays_of(tree).rows, place_rows(places), leaves, outline_of(on))
    return False
