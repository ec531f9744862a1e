"""Proteinortho's graphs: blocks of pairs, each under the two files that its genes come from."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.io.piece import Piece
from coeval.io.text import lines, plain_name
from coeval.reading.orthology.calls import Calls, Component
from coeval.reading.tools.tool import Folder, Layout, Tool, by_ending, reader_of_calls

_LEGEND = ["file_a", "file_b"]
_COLUMNS = 6
_FASTA = re.compile(r"(?<=.)\.(faa|fna|ffn|fa|fas|fasta|pep|aa)$", re.I)
_GRAPHS = (".proteinortho-graph", ".poff-graph", ".ffadj-graph", ".blast-graph")
"""Of a project's graphs, the first in this order is read."""
_RESTORE = "restore the file from Proteinortho's output"


def _shows(head: str) -> bool:
    return bool(re.match(r"\s*# ?file_a\tfile_b\s", head))


def _cut(stream: TextIO) -> Iterator[Piece]:
    calls, species, file_of = Calls(), list[str](), dict[str, str]()
    for number, line in lines(stream):
        row = line.removeprefix("#").strip(" \n").rstrip("\t").split("\t")
        if not line.strip() or (line[0] == "#" and len(row) >= 4):
            continue  # the second legend, or the median scores of a block
        if line[0] == "#" and len(row) == 2 and all(row):
            species = [] if row == _LEGEND else [_species(file, file_of, number) for file in row]
        elif line[0] == "#" or not species:
            raise InputError(
                f"line {number} should name two species, as '# A.faa<TAB>B.faa'; {_RESTORE}"
            )
        elif len(row) < _COLUMNS or not all(row[:2]):
            problem = f"the line is not two genes and four scores; {_RESTORE}"
            calls.add_fault([*zip(species, line.split(), strict=False)], problem, number)
        else:
            calls.add([(species[0], row[0])], [(species[1], row[1])], number)
    yield from calls.pieces()


def _species(file: str, file_of: dict[str, str], number: int) -> str:
    species = _FASTA.sub("", plain_name(file))
    if file_of.setdefault(species, file) != file:
        raise InputError(
            f"line {number}: both '{file_of[species]}' and '{file}' stand for the species "
            f"'{species}'; rename one throughout the file"
        )
    return species


def _fuller(name: str, _folder: Folder) -> list[str]:
    for i, ending in enumerate((*_GRAPHS, ".proteinortho.tsv.xml", ".poff.tsv.xml")):
        if name.endswith(ending):
            return [name.removesuffix(ending) + better for better in _GRAPHS[:i]]
    return []


def _not_trees(folder: Folder) -> dict[str, str]:
    """Proteinortho's record of a run, which has brackets and commas enough to pass for Newick."""
    projects = (name.rpartition(".")[0] for name in folder.names if name.endswith(_GRAPHS))
    return {f"{project}.info": "Proteinortho's record of its run" for project in projects}


TOOL = Tool(
    "Proteinortho",
    (reader_of_calls(Layout("proteinortho", _shows, _cut, Component.of)),),
    naming=by_ending("|".join(map(re.escape, _GRAPHS))),
    fuller=_fuller,
    not_trees=_not_trees,
    companions={
        "Proteinortho's table or summary, which has no pairs": (
            r".*\.(proteinortho|poff)(\.tsv|-graph\.summary)"
        )
    },
)
