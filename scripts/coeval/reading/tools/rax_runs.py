"""What GeneRax and AleRax share: the families file, the species tree, the XML."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path
from typing import TextIO

from coeval.errors import InputError
from coeval.io.piece import Piece
from coeval.io.text import head_of, lines, open_text
from coeval.io.xml import Clades
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.tools import recphyloxml
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import ListedFamily, Reader, Tool
from coeval.reading.tools.xml_trees import XML
from coeval.reading.trees.reading import Aids, Reading
from coeval.reading.trees.side_files import above, first_file

MODEL = Transfers.INDIRECT
"""Neither tool requires donor and recipient to be contemporaries."""
_TREES = ("inferred_species_tree.newick", "starting_species_tree.newick")
_FAMILIES = re.compile(r"^\s*\[FAMILIES\]", re.M)
_OTHER_KEYS = "alignment", "subst_model", "likelihoods", "stats"


def run_tree(folder: Path) -> Path | None:
    """The run's species tree, from the folder ``reconciliations`` or ``reconciliations/all``."""
    return first_file(_run(folder), *(f"species_trees/{name}" for name in _TREES), _TREES[0])


def run_files(folder: Path) -> tuple[Path | None, Path | None]:
    """The run's species tree, and its log."""
    return run_tree(folder), first_file(_run(folder), "alerax.log", "generax.log")


def _run(folder: Path) -> Path:
    return above(above(folder) if folder.absolute().name == "all" else folder)


def was_pruned(folder: Path) -> bool:
    """Whether the log says that each family was reconciled with the tree of its own species."""
    if (log := run_files(folder)[1]) is None:
        return False
    with suppress(InputError), open_text(log) as stream:
        return "--prune-species-tree" in head_of(stream)
    return False


def is_signed(text: str) -> bool:
    """Whether recPhyloXML has the library's opening tag, and its name for inner nodes."""
    return "recg.org ./recGeneTreeXML.xsd" in text and "<name>NULL</name>" in text


def _read_xml(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    """Reads the XML, and puts the lengths of the run's tree on its species tree, which has none."""
    stored, problem = recphyloxml.stored_tree(piece)
    path = aids.per_folder(run_tree)
    if stored is not None and stored.time is None and path is not None:
        key = _with_lengths, path, piece.context
        if key not in aids.folders:
            aids.folders[key] = _with_lengths(stored, path)
        stored = aids.folders[key]
    reading = of_run(recphyloxml.reading_of(recphyloxml.draft_of(clades), aids, stored, problem))
    skips_speciations = reading.history is not None and not reading.history.complete
    return replace(reading, pruned=skips_speciations or aids.per_folder(was_pruned))


def _with_lengths(tree: SpeciesTree, path: Path) -> SpeciesTree:
    try:
        dated = stored_species_tree(path)
    except InputError:
        return tree  # only dates need it, and they will say that there are none
    image = dated and tree.leaf_of.keys() == dated.leaf_of.keys() and tree.image_in(dated)
    if not image or dated is None or dated.time is None:
        return tree
    return SpeciesTree(tree.parent, tree.name, [dated.time[x] for x in image])


def of_run(reading: Reading) -> Reading:
    return replace(reading, transfers=MODEL, undated=why_undated(reading.stored))


def why_undated(stored: SpeciesTree | None) -> str:
    if stored is not None and stored.has_unit_lengths:
        return "its branch lengths are all 1, which the tool writes where it has no dates"
    return ""


def xml_reader(tool: str) -> Reader:
    """The reader of the XML in files that are named as this tool names them."""

    def claims(clades: Clades, piece: Piece, aids: Aids) -> bool:
        return aids.named_by == tool and recphyloxml.is_reconciled(clades, piece, aids)

    return Reader("recphyloxml", XML, _read_xml, claims)


def _has_signature(_clades: Clades, piece: Piece, _aids: Aids) -> bool:
    return is_signed(piece.header + piece.text)


def _families_file(stream: TextIO) -> list[ListedFamily] | None:
    """The entries below ``[FAMILIES]``: ``- name``, and then lines of ``key = value``."""
    if not _FAMILIES.search(head_of(stream)):
        return None
    found: list[ListedFamily] = []
    content = ((number, line.partition("#")[0].strip()) for number, line in lines(stream))
    for number, line in dropwhile(lambda item: not _FAMILIES.match(item[1]), content):
        key, is_set, value = map(str.strip, line.partition("="))
        if line.startswith("-"):
            found.append(ListedFamily(number, line[1:].strip()))
        elif found and is_set and key in ("gene_tree", "starting_gene_tree"):
            found[-1] = found[-1]._replace(trees="" if value == "__random__" else value)
        elif found and is_set and key == "mapping":
            found[-1] = found[-1]._replace(species_map=value)
        elif line and not _FAMILIES.match(line) and not (found and key in _OTHER_KEYS):
            raise InputError(
                f"line {number} is neither '- family' nor one of that family's keys, such as "
                "'gene_tree = file' and 'mapping = file'; mend it"
            )
    return found


_READER = Reader("recphyloxml", XML, _read_xml, _has_signature)
TOOL = Tool("GeneRax or AleRax", (_READER,), folder_files=run_files, families_file=_families_file)
