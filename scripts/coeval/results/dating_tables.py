"""The files of ``dating/``."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from coeval.analysis.dating.dates import Dates, PairRow, RankRow
from coeval.io import files, tsv
from coeval.io.newick_writer import write_ranked
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree

MASS = 0.025
_HEADER = "Name,YoungerLeafA,YoungerLeafB,OlderLeafA,OlderLeafB,ProbabilityMass"


def write_dates(dates: Dates, paths: Mapping[str, Path]) -> None:
    files.write_text(paths["tree"], write_ranked(dates.tree) + "\n")
    tsv.write(paths["ranks"], RankRow._fields, dates.ranks)
    tsv.write(paths["pairs"], PairRow._fields, dates.pairs)
    files.write_text(paths["revbayes"], for_revbayes(dates.tree, dates.constraints))
    files.write_text(paths["mcmcdate"], for_mcmcdate(dates.tree, dates.constraints))
    tsv.write_figures(paths["summary"], vars(dates.summary))


def for_revbayes(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    return "".join("\t".join([*_leaves(tree, x), *_leaves(tree, y)]) + "\n" for x, y in pairs)


def for_mcmcdate(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"transfers{number}", *_leaves(tree, y), *_leaves(tree, x), MASS]
        for number, (x, y) in enumerate(pairs, 1)
    )
    return f"{_HEADER}\n{text.getvalue()}"


def _leaves(tree: SpeciesTree, x: int) -> list[str]:
    """A species from each side of a speciation, if possible none that looks like a formula."""
    sides = (tree.species_below(y) for y in tree.children[x])
    return [min(side, key=lambda name: (not name[:1].isalnum(), name)) for side in sides]


def named_species(tree: SpeciesTree, pairs: Sequence[Pair]) -> set[str]:
    """The species by which the files of constraints name these speciations."""
    return {name for pair in pairs for x in pair for name in _leaves(tree, x)}
