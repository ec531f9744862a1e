"""GeneRax: its run folder, its XML, and its NHX with ``H=Y@donor@recipient`` on the donor."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.io.text import plain_name
from coeval.model.family import Naming
from coeval.model.gene_tree import TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools import rax_runs
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import Folder, Reader, Tool, entries, refusal
from coeval.reading.trees import bare, tagged
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading
from coeval.reading.trees.side_files import first_file

_NAME = "GeneRax"
_FILE = re.compile(r"(.+?)(_reconciliated\.\w+|_samples\.nhx|_events\.newick)")
_USE_XML = "give the family's _reconciliated.xml instead"
_OMITS = "GeneRax's NHX omits some transfers, those whose donor copy was lost"
_NO_TREES = (
    r"results|species_trees|starting(Gene)?Trees|gene_optimization.*|raxml_light.*|tmp(_\d+)?|"
    r"roots_consel_\w+\.txt|fractionMissing\.txt|perSpeciesCoverage\.txt|stats\.txt|"
    r"per_species_event_counts\.txt"
)


def _naming(name: str, _folder: Folder) -> Naming | None:
    match = _FILE.fullmatch(name)
    return match and Naming(match[1], sampled=match[2] == "_samples.nhx")


def _fuller(name: str, _folder: Folder) -> list[str]:
    """The best reconciliation of a family, which is read in place of its samples."""
    match = _FILE.fullmatch(name)
    if match is None or match[2].startswith("_reconciliated"):
        return []
    return [f"{match[1]}_reconciliated.xml", f"{match[1]}_reconciliated.nhx"]


def _lesser(name: str) -> str:
    advice = "these are samples; to use them instead, give the *_samples.nhx files as the input"
    return advice if name.endswith("_samples.nhx") else ""


def _not_trees(folder: Folder) -> dict[str, str]:
    names = folder.names
    if "reconciliations" in names and ("species_trees" in names or "generax.log" in names):
        return entries(folder, _NO_TREES, "this tool's gene trees are in reconciliations")
    return {}


def _twin_xml(path: Path) -> Iterable[Path | None]:
    match = _FILE.fullmatch(plain_name(path.name))
    if match is None or not match[2].endswith(".nhx"):
        return [None]
    return [first_file(path.parent, f"{match[1]}_reconciliated.xml")]


def _is_nhx(tree: Newick, piece: Piece, aids: Aids) -> bool:
    """Whether ``H`` is on every node. Notung tags only the recipients, and never with H=N."""
    if "H" not in tree.keys:
        return False
    marks = [mark.upper() for mark in tree.column("H")]
    return "N" in marks or bool(marks[0])


def _read_nhx(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    draft, marks = tagged.by_duplication_tag(tree), tree.column("H")
    (twin,) = _twin_xml(aids.path)
    stored = stored_species_tree(aids.per_folder(rax_runs.run_tree))
    # The run's tree has the lengths, but after a search it has supports in place of names.
    if twin and (stored is None or not stored.vertex_of.keys() >= set(draft.species)):
        stored = stored_species_tree(twin)
    named, children = stored or aids.species.given, tree.children
    for v, mark in enumerate(marks):
        if mark.upper() != "N":
            draft.event[v] = TRANSFER
            sent = _recipient(draft, v, children[v], mark, named)
            draft.transferred[sent], draft.arrival[sent] = True, mark.split("@")[2]
    reading = Reading(draft.finish(aids.species, stored), stored)
    reading = with_places(reading, draft, named, implies=True)
    remedy = "the family's _reconciliated.xml has them all"
    if implied := sum(reading.tree.transferred) - len(draft.arrival):
        note = f"{_OMITS}, and the branches of its events imply {implied} here; {remedy}"
        reading = replace(reading, note=note)
    elif reading.history is None:
        reading = replace(reading, note=f"{_OMITS}, which can cause a conflict; {remedy}")
    reading = replace(reading, pruned=aids.per_folder(rax_runs.was_pruned))
    return rax_runs.of_run(replace(reading, warning=f"{_OMITS}; _reconciliated.xml has them all"))


def _read_bare(tree: Newick, piece: Piece, aids: Aids) -> BareTree:
    stored = stored_species_tree(aids.per_folder(rax_runs.run_tree))
    return replace(bare.from_newick(tree, stored), undated=rax_runs.why_undated(stored))


def _recipient(
    draft: Draft, v: int, children: list[int], mark: str, species_tree: SpeciesTree | None
) -> int:
    """The child at or below the recipient whose sibling is at or below the donor."""
    flag, *ends = mark.split("@")
    if flag.upper() != "Y" or len(ends) != 2 or len(children) != 2:
        raise InputError(
            f"{draft.where(v)} has H={mark}, where GeneRax writes H=N, or H=Y@donor@recipient "
            f"above two children; {_USE_XML}"
        )
    if species_tree is None:
        raise InputError(
            "GeneRax NHX does not say which child was transferred without its species tree; "
            f"{_USE_XML}, or set species_tree to the run's tree, with its inner names"
        )
    names = [*ends, *(draft.species[c] for c in children)]
    for name in names:
        if name not in species_tree.vertex_of:
            raise InputError(
                f"GeneRax NHX maps {draft.where(v)} by the name '{name}', which the species tree "
                f"lacks; {_USE_XML}, or set species_tree to the run's tree, with its inner names"
            )
    donor, recipient, *places = (species_tree.vertex_of[name] for name in names)
    fits = [
        children[i]
        for i in (0, 1)
        if species_tree.contains(recipient, places[i])
        and species_tree.contains(donor, places[1 - i])
    ]
    if len(fits) != 1:
        raise InputError(
            f"GeneRax NHX does not say which child of {draft.where(v)} was transferred; {_USE_XML}"
        )
    return fits[0]


def _is_events_newick(tree: Newick, piece: Piece, aids: Aids) -> bool:
    labels = (tree.name[v].lower() for v in tree.inner)
    return any(label in tagged.TRANSFER_LABELS for label in labels) and tagged.has_event_labels(
        tree
    )


_refuse = refusal(
    "this is GeneRax's or AleRax's events Newick, whose label T does not say which child "
    "was transferred; give the family's recPhyloXML (_reconciliated.xml or _sample_N.xml)"
)


TOOL = Tool(
    _NAME,
    (
        rax_runs.xml_reader(_NAME),
        Reader("generax", NEWICK, _read_nhx, _is_nhx, _read_bare),
        Reader("newick", NEWICK, _refuse, _is_events_newick, _read_bare),
    ),
    naming=_naming,
    companions={
        "a table that GeneRax writes beside a reconciliation": (
            r".*_(eventCounts|speciesEventCounts|transfers|orthogroups|orthogroups_all)\.txt"
        )
    },
    fuller=_fuller,
    lesser=_lesser,
    not_trees=_not_trees,
    own_files=_twin_xml,
)
