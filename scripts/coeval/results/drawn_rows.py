"""The rows of histories that were drawn in the run's order, whose time map is their proof."""

from functools import lru_cache

import numpy as np

from coeval.analysis.verdicts import analyse, solver_for
from coeval.io.newick_writer import write_ranked
from coeval.model.family import FamilyTree, Result
from coeval.model.gene_family import DRAWN_BY, GeneFamily, once_if_shared
from coeval.model.gene_tree import DUPLICATION, LOSS
from coeval.model.histories import NOT_SEQUENCED
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.results.messages import note_of
from coeval.results.rows import Draws, Row, checked_row
from coeval.settings import Settings

_ALL_FEASIBLE = (Status.FEASIBLE,) * 6


class DrawnRows:
    """Makes one ``Row`` for all the histories of a family. The checker must have accepted them."""

    def __init__(self, order: SpeciesTree, settings: Settings) -> None:
        ranked = order.ranked()
        names = [name if order.is_leaf(x) else "" for x, name in enumerate(order.name)]
        self._ranked, self._settings = SpeciesTree(ranked.parent, names, ranked.time), settings
        self._end, self._solved = np.array(order.end), 0
        self._draws_once = once_if_shared(self._draws)
        self._newick = lru_cache(maxsize=4096)(
            lambda species: write_ranked(self._ranked.restrict(species))
        )

    def of(self, family: GeneFamily | FamilyTree) -> Row:
        if isinstance(family, FamilyTree):
            return checked_row(Result.unreadable(family, Transfers.INDIRECT))
        species, naming = frozenset(family.species), family.naming
        return Row(
            family.source,
            family.position,
            *_ALL_FEASIBLE,
            genes=len(family.genes),
            species=len(species),
            verified=True,
            message=note_of(family.note),
            newick=self._newick(species),
            given_newick=self._newick(species),
            name=naming.name,
            unit=naming.unit,
            sampled=True,
            model=(DRAWN_BY, Transfers.INDIRECT, True),
            draws=self._draws_once(family),
        )

    def _draws(self, family: GeneFamily) -> Draws:
        histories, end = family.histories, self._end
        kinds = NOT_SEQUENCED + 1
        by_event = (
            np.bincount(
                histories.history * kinds + histories.event, minlength=len(histories) * kinds
            )
            .reshape(-1, kinds)
            .T
        )
        edges = histories.transfer_edges
        # Without a loss, each zone is a whole clade, so only related branches share a species.
        low, high = np.sort([histories.donors, histories.branch[edges]], axis=0)
        overlaps = histories.count(edges[high < end[low]])
        return Draws(
            by_event[DUPLICATION].tolist(),
            histories.count(edges).tolist(),
            by_event[LOSS].tolist(),
            (by_event[LOSS] + by_event[NOT_SEQUENCED] + overlaps == 0).tolist(),
            self._least_resolved(family) if self._settings.least_resolved else None,
        )

    def _least_resolved(self, family: GeneFamily) -> list[tuple[str | None, bool | None]]:
        """Each history's least-resolved tree. The solver runs once per distinct labelled tree."""
        histories, found, keys = family.histories, {}, []
        labels = np.array(
            [histories.parent, histories.event, histories.arrival >= 0, histories.gene]
        ).T
        for number, own in enumerate(np.split(labels, histories.start[1:-1])):
            keys.append(key := own.tobytes())
            if key not in found:
                self._solved += 1
                tree = family.drawn_tree(number)
                alone = FamilyTree(
                    tree.source, tree.position, tree.tree, tool_transfers=tree.tool_transfers
                )
                row = checked_row(analyse(alone, self._settings, solver_for(self._solved, alone)))
                found[key] = row.least_resolved, row.unique
        return [*map(found.__getitem__, keys)]
