"""OrthoFinder's resolved gene trees: plain Newick, with the duplications in a table beside them."""

import re
from collections import defaultdict
from pathlib import Path

from coeval.errors import InputError
from coeval.formats.draft import UNKNOWN, Draft
from coeval.formats.newick import Newick
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.side_files import cached_by_content, orthofinder_files
from coeval.formats.species_file import stored_species_tree
from coeval.formats.text import lines, open_text
from coeval.model.gene_tree import DUPLICATION, SPECIATION

_ORTHOGROUP = re.compile(r"OG\d+")


def is_resolved_tree(aids: Aids) -> bool:
    has_table = aids.per_folder(orthofinder_files)[0] is not None
    if aids.path.parent.absolute().name == "Resolved_Gene_Trees":
        return has_table or not aids.species_overlap
    return has_table and bool(re.match(r"OG\d+_tree", aids.path.name))


def read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    table, species_file = aids.per_folder(orthofinder_files)
    if table is None:
        raise InputError(
            "OrthoFinder keeps its events in Gene_Duplication_Events/Duplications.tsv, which is "
            "missing; give its whole results folder, or set species_overlap: true"
        )
    named = _ORTHOGROUP.search(piece.title) or _ORTHOGROUP.search(aids.path.name)
    if named is None:
        raise InputError(
            f"nothing says which orthogroup of {table.name} this tree is; "
            "keep OrthoFinder's file name, OG..._tree.txt"
        )
    orthogroup = named[0]
    listed = _duplications(table).get(orthogroup, set())
    if missing := listed - {tree.name[v] for v in tree.inner}:
        raise InputError(
            f"{table.name} lists the vertex '{min(missing)}' of {orthogroup}, which this tree "
            "lacks; give the tree from Resolved_Gene_Trees of the same run"
        )
    event = [UNKNOWN] * len(tree.parent)
    for v in tree.inner:
        event[v] = DUPLICATION if tree.name[v] in listed else SPECIATION
    stored = stored_species_tree(species_file)
    genes = Draft.of(tree.parent, tree.name, event).finish(aids.species, stored)
    return Reading("orthofinder", genes, stored, omits_transfers=True)


@cached_by_content
def _duplications(table: Path) -> dict[str, set[str]]:
    found = defaultdict(set)
    with open_text(table) as stream:
        rows = ((n, line.split("\t", 3)[:3]) for n, line in lines(stream) if line.strip())
        _, heading = next(rows, (1, []))
        if [cell.strip(' \n"') for cell in heading[::2]] != ["Orthogroup", "Gene Tree Node"]:
            raise InputError("line 1 is not OrthoFinder's heading; restore the original table")
        for number, row in rows:
            if len(row) < 3:
                raise InputError(f"line {number} is cut short; restore the original table")
            found[row[0].strip(' "')].add(row[2].strip(' \n"'))
    return found
