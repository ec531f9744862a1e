"""Draws the histories of plain families, and has the checker verify them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.draws import draw, histories_of, time_map
from coeval.analysis.reconcile.fit import Fit
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.checker.time_map import TimeMapChecker
from coeval.errors import InputError, blaming
from coeval.model.family import FamilyTree
from coeval.model.gene_family import GeneFamily
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree


class Drawn(NamedTuple):
    """What came of one plain family."""

    plain: PlainFamily
    family: GeneFamily | FamilyTree
    """Its histories, or else a row without a tree, whose note says why."""
    log_likelihood: float | None = None


class Verifier:
    """Hands drawn families to the checker, with a time map if the species tree has an order."""

    def __init__(self, on: SpeciesTree) -> None:
        self._checker = TimeMapChecker(on)
        self._ranked = None if on.time is None else on.ranked()

    def verify(self, family: GeneFamily) -> None:
        with blaming(f"{family.source}, tree {family.position}"):
            if self._ranked is None:
                self._checker.check_histories(family)
            else:
                self._checker.check(family, *time_map(family.histories, self._ranked))


class Reconciler:
    """Draws the histories of each family. If ``on`` has times, they all fit that order."""

    def __init__(self, fit: Fit, on: SpeciesTree, samples: int, seed: int) -> None:
        self.on, self._samples, self._seed = on, samples, seed
        self._model, self._verifier = fit.model(None if on.time is None else on), Verifier(on)

    def draw(self, plain: PlainFamily) -> Drawn:
        # In a file of several families, the rows number the samples through.
        first, naming = (plain.position - 1) * self._samples + 1, plain.naming
        blank = FamilyTree(
            plain.source, first, note=plain.note, naming=replace(naming, sampled=False)
        )
        if plain.shape is None:
            return Drawn(plain, blank)
        try:
            clades = Clades.of(plain, self.on)
        except InputError as error:
            return Drawn(
                plain, replace(blank, note=f"{plain.source}, tree {plain.position}: {error}")
            )
        table = table_of(clades, self._model)
        random = np.random.default_rng([self._seed, plain.random_key, self.on.time is not None])
        histories = histories_of(draw(clades, self._model, table, self._samples, random))
        family = GeneFamily(
            plain.source,
            first,
            replace(naming, sampled=True),
            plain.genes,
            plain.species,
            self.on,
            histories,
            self._samples,
            note=plain.note,
        )
        self._verifier.verify(family)
        return Drawn(plain, family, table.log_likelihood)

    def families(self, plain: Iterable[PlainFamily]) -> Iterator[GeneFamily]:
        """Those that can be drawn."""
        return (x.family for x in map(self.draw, plain) if isinstance(x.family, GeneFamily))
