"""OrthoFinder's resolved gene trees: plain Newick, with the duplications in a table beside them."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.io.text import lines, open_text
from coeval.model.family import Naming
from coeval.model.gene_tree import DUPLICATION, SPECIATION
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import Folder, Reader, Tool, entries
from coeval.reading.trees import bare, overlap, tagged
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.gene_species import longest_of
from coeval.reading.trees.reading import Aids, Reading
from coeval.reading.trees.side_files import above, cached_by_content, first_file

_ORTHOGROUP = re.compile(r"OG\d+")
_TREES = "Resolved_Gene_Trees"
_RAW_TREES = "Gene_Trees"
ORTHOLOGUES = "Orthologues"
_SPECIES_TREES = [f"Species_Tree/SpeciesTree_rooted{end}.txt" for end in ("_node_labels", "")]
_NO_TREES = (
    "Gene_Trees|Species_Tree|Gene_Duplication_Events|Comparative_Genomics_Statistics|Ortho[gl].*|"
    "Phylogenetic.*|Putative_Xenologs|Single_Copy.*|MultipleSequenceAlignments|WorkingDirectory"
)
_NUMBERED_TREES = "Trees_ids"
_ID_TABLES = "SpeciesIDs.txt", "SequenceIDs.txt"
_RESPELLED = re.compile(r"[.\s,:()]")


def species_tree_in(results: Path) -> Path | None:
    return first_file(results, *_SPECIES_TREES)


def gene_tree_folders(results: Path) -> list[Path]:
    return [results / _TREES, results / _RAW_TREES]


def _gene_tables(folder: str, resolve: Callable[[str], Path], is_named: bool) -> tuple[str, ...]:
    """The orthogroups and the unassigned genes, for a folder of gene trees or one that is named."""
    places = [os.path.join(folder, "Orthogroups"), folder] if is_named else []
    if resolve(folder).resolve().name in (_TREES, _RAW_TREES):
        places.append(os.path.join(folder, os.pardir, "Orthogroups"))
    for own in places:
        paths = [os.path.join(own, f"Orthogroups{kind}.tsv") for kind in ("", "_UnassignedGenes")]
        if resolve(paths[0]).is_file():
            return tuple(os.path.normpath(path) for path in paths if resolve(path).is_file())
    return ()


def _side_files(folder: Path) -> tuple[Path | None, Path | None]:
    """The table of duplications and the species tree."""
    if folder.absolute().name == _RAW_TREES:
        return None, None  # the trees before resolution, which the table does not describe
    results = above(folder)
    table = first_file(results, "Gene_Duplication_Events/Duplications.tsv")
    return table, table and species_tree_in(results)


def _run_tree(folder: Path) -> Path | None:
    """The species tree for either folder of gene trees, which needs no table."""
    is_ours = folder.absolute().name in (_TREES, _RAW_TREES)
    return species_tree_in(above(folder)) if is_ours else _side_files(folder)[1]


def _id_tables(folder: Path) -> list[Path | None]:
    """The names of the species and of the genes, for the trees in the working directory."""
    is_ours = folder.absolute().name == _NUMBERED_TREES
    return [first_file(above(folder), name) for name in _ID_TABLES] if is_ours else []


def _naming(name: str, folder: Folder) -> Naming | None:
    ending = "(?:_tree_id)?" if folder.path.name == _NUMBERED_TREES else "_tree"
    match = re.fullmatch(rf"(OG\d+){ending}\.txt", name)
    return match and Naming(match[1])


def _title(piece: Piece, aids: Aids) -> str:
    """The orthogroup before a tree in the one file that holds all trees from version 3 on."""
    named = piece.title and _ORTHOGROUP.search(piece.title)
    return named[0] if named and aids.path.name.startswith(_TREES) else ""


def _has_only_orthologues(folder: Folder) -> bool:
    if ORTHOLOGUES not in folder.names:
        return False
    has_trees = any(Folder(path).names for path in gene_tree_folders(folder.path))
    tables = Folder(folder.path / ORTHOLOGUES).names
    return not has_trees and any(re.fullmatch(rf"{ORTHOLOGUES}_.+|.+\.tsv", n) for n in tables)


def _not_trees(folder: Folder) -> dict[str, str]:
    if _has_only_orthologues(folder):
        found = entries(folder, _NO_TREES, f"OrthoFinder's calls are in {ORTHOLOGUES}")
        return {name: reason for name, reason in found.items() if name != ORTHOLOGUES}
    reason = f"OrthoFinder's gene trees are in {_TREES}"
    return entries(folder, _NO_TREES, reason) if _TREES in folder.names else {}


def _not_plain_trees(folder: Folder) -> dict[str, str]:
    """What to pass over. The trees before resolution have supports, and win if all are there."""
    if folder.names >= {_NUMBERED_TREES, *_ID_TABLES}:
        reason = f"OrthoFinder's gene trees are in {_NUMBERED_TREES}"
        return dict.fromkeys(folder.names - {_NUMBERED_TREES}, reason)
    raw, resolved = (Folder(folder.path / name).names for name in (_RAW_TREES, _TREES))
    if not (raw >= resolved and any(_naming(name, folder) for name in raw)):
        return _not_trees(folder)
    found = entries(
        folder, f"{_NO_TREES}|{_TREES}", f"OrthoFinder's gene trees are in {_RAW_TREES}"
    )
    return {name: reason for name, reason in found.items() if name != _RAW_TREES}


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    if aids.ignores_events and aids.per_folder(_id_tables):
        return True
    if (
        aids.ignores_events
        and aids.per_folder(_run_tree)
        and _ORTHOGROUP.search(piece.title + aids.path.name)
    ):
        return True
    has_table = aids.per_folder(_side_files)[0] is not None
    if aids.per_folder(_holds_resolved_trees):
        ours = has_table or not aids.species_overlap
    else:
        ours = has_table and bool(re.match(r"OG\d+_tree", aids.path.name))
    return ours and not tagged.has_event_labels(tree)


def _holds_resolved_trees(folder: Path) -> bool:
    return folder.absolute().name == _TREES


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    table, species_file = aids.per_folder(_side_files)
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
            f"{table.name} lists the node '{min(missing)}' of {orthogroup}, which this tree "
            "lacks; give the tree from Resolved_Gene_Trees of the same run"
        )
    event = [UNKNOWN] * len(tree.parent)
    for v in tree.inner:
        event[v] = DUPLICATION if tree.name[v] in listed else SPECIATION
    stored, rule = stored_species_tree(species_file), replace(aids.species, by_name=_species_of)
    draft = Draft.of(tree.parent, tree.name, event)
    # Its table leaves out the polytomies, even those with one species on two sides.
    if wide := [v for v, degree in Counter(tree.parent).items() if degree > 2]:
        draft.assign_species(rule, stored)
        overlapping = overlap.by_overlap(draft)
        for v in wide:
            event[v] = DUPLICATION if DUPLICATION in (event[v], overlapping[v]) else SPECIATION
    return Reading(draft.finish(rule, stored), stored, omits_transfers=True)


def _read_bare(tree: Newick, piece: Piece, aids: Aids) -> BareTree:
    if tables := aids.per_folder(_id_tables):
        return _under_real_names(bare.from_newick(tree), *tables)
    stored = stored_species_tree(aids.per_folder(_run_tree))
    return replace(bare.from_newick(tree, stored), by_name=_species_of)


def _under_real_names(tree: BareTree, species: Path | None, genes: Path | None) -> BareTree:
    """A tree whose leaves are like 3_17, the gene 17 of the species 3."""
    if species is None or genes is None:
        raise InputError(
            f"its leaves are OrthoFinder's IDs, but {' or '.join(_ID_TABLES)} is missing from the "
            "folder above; give the whole WorkingDirectory"
        )
    file_of, heading_of = _names_by_id(species), _names_by_id(genes)
    for leaf in tree.genes:
        if leaf not in heading_of or leaf.partition("_")[0] not in file_of:
            raise InputError(
                f"the leaf '{leaf}' is not in {' and '.join(_ID_TABLES)}; give the run's own"
            )
    return replace(
        tree,
        genes=[heading_of[leaf].split()[0] for leaf in tree.genes],
        species=[file_of[leaf.partition("_")[0]].rsplit(".", 1)[0] for leaf in tree.genes],
    )


@cached_by_content
def _names_by_id(table: Path) -> dict[str, str]:
    with open_text(table) as stream:
        rows = (line.partition(":") for _, line in lines(stream))
        return {key.strip("# "): name.strip() for key, _, name in rows if name.strip()}


def _species_of(gene: str, tree: SpeciesTree) -> str:
    """The species that begins a gene's name, in which its dots and spaces are underscores."""
    spelled = _spellings(tree.species)
    species = spelled.get(longest_of(gene, spelled), [""])
    if len(species) > 1:
        raise InputError(
            f"OrthoFinder spells both '{species[0]}' and '{species[1]}' as the start of the gene "
            f"'{gene}'; give a species_map"
        )
    return species[0]


@lru_cache(maxsize=4)
def _spellings(species: frozenset[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for name in sorted(species):
        for spelling in {name, _RESPELLED.sub("_", name)}:
            found[spelling].append(name)
    return dict(found)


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


TOOL = Tool(
    "OrthoFinder",
    (Reader("orthofinder", NEWICK, _read, _claims, _read_bare),),
    naming=_naming,
    title=_title,
    gene_tables=_gene_tables,
    not_trees=_not_trees,
    not_plain_trees=_not_plain_trees,
    folder_files=lambda folder: (*_side_files(folder), _run_tree(folder), *_id_tables(folder)),
)
