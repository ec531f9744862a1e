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
from coeval.model.family import FamilyTree, Naming
from coeval.model.gene_family import GeneFamily
from coeval.model.histories import Histories
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree


class Drawn(NamedTuple):
    """The result of sampling the histories of one plain family."""

    plain: PlainFamily
    family: GeneFamily | FamilyTree
    """Its histories, or else a row without a tree, whose note says why."""
    log_likelihood: float | None = None


class Verifier:
    """Hands drawn families to the checker, with a time map if the species tree has an order.

    Histories without transfers fit any order, and so get a time map in one.
    """

    def __init__(self, on: SpeciesTree, has_transfers: bool = True) -> None:
        self._checker = TimeMapChecker(on)
        self._ranked = None if on.time is None and has_transfers else on.ranked()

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
        self._model = fit.model(None if on.time is None else on)
        self._verifier = Verifier(on, fit.rates.transfer > 0)
        self._shared: dict[int, tuple[Histories, float]] = {}

    def draw(self, plain: PlainFamily) -> Drawn:
        first, naming = plain.first_sample(self._samples), plain.naming

        def undrawn(note: str) -> Drawn:
            unsampled = replace(naming, sampled=False)
            return Drawn(plain, FamilyTree(plain.source, first, note=note, naming=unsampled))

        if not plain.was_read:
            return undrawn(plain.note)
        try:
            histories, log_likelihood = self._shared.get(plain.shared_seed) or self._draws(plain)
        except InputError as error:
            return undrawn(f"{plain.source}, tree {plain.position}: {error}")
        family = GeneFamily(
            plain.source,
            first,
            Naming(naming.name, naming.unit, sampled=True),
            plain.genes,
            plain.species,
            self.on,
            histories,
            self._samples,
            note=plain.note,
            shared_seed=plain.shared_seed,
        )
        if plain.shared_seed not in self._shared:
            self._verifier.verify(family)
            if plain.shared_seed:
                self._shared[plain.shared_seed] = histories, log_likelihood
        return Drawn(plain, family, log_likelihood)

    def _draws(self, plain: PlainFamily) -> tuple[Histories, float]:
        table = table_of(clades := Clades.of(plain, self.on), self._model)
        seeds = [self._seed, plain.shared_seed or plain.random_key, self.on.time is not None]
        steps = draw(clades, self._model, table, self._samples, np.random.default_rng(seeds))
        return histories_of(steps), table.log_likelihood

    def families(self, plain: Iterable[PlainFamily]) -> Iterator[GeneFamily]:
        """The families whose histories can be drawn, with those histories."""
        return (x.family for x in map(self.draw, plain) if isinstance(x.family, GeneFamily))

    def for_dating(self, plain: Iterable[PlainFamily]) -> Iterator[GeneFamily]:
        """The drawn families that can inform the order: all but the gene table's single genes."""
        return self.families(family for family in plain if not family.shared_seed)
