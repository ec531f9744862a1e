"""AleRax: one recPhyloXML file per sample, and two less complete files of a family's samples."""

import re
from collections import defaultdict
from contextlib import suppress

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.io.text import open_text, whole
from coeval.model.family import Naming
from coeval.reading.tools import rax_runs
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Folder, Reader, Tool, entries, refusal
from coeval.reading.trees.reading import Aids
from coeval.reading.trees.side_files import first_file

_NAME = "AleRax"
_SAMPLE = re.compile(r"(.+)_(\d+)\.xml")
_GENE = re.compile(r"<name>([^<]*)</name>\s*<eventsRec>\s*(?:<transferBack[^>]*>\s*)?<leaf")
_ALL_SAMPLES = re.compile(r"(.+?)(?:_samples\.(?:newick|alerec)|\.rec_uml)")
_EVENT_CHAIN = re.compile(r"\.(T@.+->|[DS]@)")
_NO_TREES = (
    r"species_trees|ccps|checkpoint|model_parameters|highways|ccpdim\.txt|per_fam_likelihoods\.txt|"
    r"perSpecies(Coverage|Missing)\.txt|fractionMissing\.txt"
)
_SUMS = r"summaries|origins|total\w+\.txt|perspecies_eventcount\.txt|transfers\.txt"


def _sample_of(name: str, folder: Folder) -> tuple[str, str] | None:
    """The family and the start of its files' names: FAM_sample_N.xml, or up to 1.2.1 FAM_N.xml."""
    match = _SAMPLE.fullmatch(name)
    if match is None:
        return None
    stem = match[1]
    beside = (f"{stem}.rec_uml", f"{stem}_eventcount_{match[2]}.txt")
    if not folder.names.isdisjoint(beside):
        return stem, stem
    if stem.endswith("_sample"):
        return stem.removesuffix("_sample"), stem
    in_run = folder.path.absolute().parts[-2:] == ("reconciliations", "all")
    return (stem, stem) if in_run or stem in _sampled_stems(folder) else None


def _sampled_stems(folder: Folder) -> set[str]:
    """The families whose FAM_N.xml are samples, since the first and last have the same genes."""
    if _sampled_stems not in folder.notes:
        files = defaultdict(list)
        for match in filter(None, map(_SAMPLE.fullmatch, sorted(folder.names))):
            files[match[1]].append(match[0])
        folder.notes[_sampled_stems] = {
            stem
            for stem, (first, *others) in files.items()
            if others and (genes := _genes(folder, first)) and genes == _genes(folder, others[-1])
        }
    stems: set[str] = folder.notes[_sampled_stems]
    return stems


def _genes(folder: Folder, name: str) -> list[str]:
    """The genes of a file, if the library of AleRax wrote it."""
    if path := first_file(folder.path, name):
        with suppress(InputError), open_text(path) as stream:
            return sorted(_GENE.findall(text)) if rax_runs.is_signed(text := whole(stream)) else []
    return []


def _naming(name: str, folder: Folder) -> Naming | None:
    if sample := _sample_of(name, folder):
        return Naming(sample[0], f"{sample[1]}_N.xml", sampled=True)
    match = _ALL_SAMPLES.fullmatch(name)
    if match is None and name.endswith(".newick") and f"{name[:-7]}.rec_uml" in folder.names:
        return Naming(name[:-7], sampled=True)
    return match and Naming(match[1], sampled=True)


def _fuller(name: str, folder: Folder) -> list[str]:
    match = _ALL_SAMPLES.fullmatch(name)
    if match is None and not name.endswith(".newick"):
        return []
    if _fuller not in folder.notes:
        samples: dict[str, list[str]] = {}
        folder.notes[_fuller] = samples
        for other in sorted(folder.names):
            if sample := _sample_of(other, folder):
                samples.setdefault(sample[0], []).append(other)
    found: list[str] = folder.notes[_fuller].get(match[1] if match else name[:-7], [])
    return found


def _not_trees(folder: Folder) -> dict[str, str]:
    names = folder.names
    if "reconciliations" in names and ("species_trees" in names or "alerax.log" in names):
        return entries(folder, _NO_TREES, "this tool's gene trees are in reconciliations")
    return entries(folder, _SUMS, "AleRax's gene trees are in all") if "all" in names else {}


def _has_chains(tree: Newick, piece: Piece, aids: Aids) -> bool:
    return "@" in piece.text and any(_EVENT_CHAIN.search(tree.name[v]) for v in tree.inner)


_refuse = refusal(
    "this is AleRax's Newick, or ALE's without its header, which coeval does not read; "
    "give AleRax's reconciliations/all/*_sample_N.xml, or ALE's whole .uml_rec file"
)


TOOL = Tool(
    _NAME,
    (
        rax_runs.xml_reader(_NAME),
        Reader("newick", NEWICK, _refuse, _has_chains),
    ),
    endings="rec_uml|alerec",
    naming=_naming,
    companions={
        "a table or consensus tree that AleRax writes beside its reconciliations": (
            r".*_(eventCounts?|speciesEventCounts|transfers|meanTransfers|meanSpeciesEventCounts|"
            r"perFamilyTransfers)(_\d+)?\.txt|.*_consensus_\d+\.newick|.*\.ccp"
        )
    },
    fuller=_fuller,
    not_trees=_not_trees,
)
