"""Makes sampled families, like those of AleRax, from plain ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.draws import draw, histories
from coeval.analysis.reconcile.fit import Fit
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.checker.history import check_genes
from coeval.errors import InputError
from coeval.model.family import Family
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers

TOOL, FORMAT = "coeval", "plain"


class Drawn(NamedTuple):
    """The histories that were drawn for one plain family."""

    samples: Iterator[Family]
    """Or else one family without a tree, whose note says why."""
    log_likelihood: float | None = None


class Reconciler:
    """Draws the histories of each family. If ``on`` has times, they all fit that order."""

    def __init__(self, fit: Fit, on: SpeciesTree, samples: int, seed: int) -> None:
        self._on, self._samples, self._seed = on, samples, seed
        self._model = fit.model(None if on.time is None else on)

    def draw(self, plain: PlainFamily) -> Drawn:
        first = (plain.position - 1) * self._samples + 1
        blank = Family(
            plain.source, first, note=plain.note, naming=replace(plain.naming, sampled=False)
        )
        if plain.shape is None:
            return Drawn(iter([blank]))
        try:
            clades = Clades.of(plain, self._on)
        except InputError as error:
            note = f"{plain.source}, tree {plain.position}: {error}"
            return Drawn(iter([replace(blank, note=note)]))
        table = table_of(clades, self._model)
        random = np.random.default_rng([self._seed, plain.random_key, self._on.time is not None])
        steps = draw(clades, self._model, table, self._samples, random)
        shared = replace(
            blank,
            species_tree=self._on,
            named_tree=self._on,
            naming=replace(blank.naming, sampled=True),
            format=FORMAT,
            tool=TOOL,
            tool_transfers=Transfers.INDIRECT,
            warnings=plain.warnings,
            species_from=plain.species_from,
        )
        genes = sorted(zip(plain.genes, plain.species, strict=True))

        def samples() -> Iterator[Family]:
            for position, history in enumerate(histories(steps, plain, self._on), first):
                check_genes(history.tree, genes)
                yield replace(shared, position=position, tree=history.tree, history=history)

        return Drawn(samples(), table.log_likelihood)
