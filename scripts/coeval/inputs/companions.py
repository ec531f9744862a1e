"""Which files of a tool's output are not gene trees, as far as names can tell."""

import re
from collections.abc import Collection

from coeval.formats.side_files import COMPRESSION, SIMULATED_SPECIES_TREE

TREE_ENDING = re.compile(
    r"\.(xml|recphylo(xml)?|phyloxml|nhx|nwk|newick|nw|nh|tree?s?|treefile|ntg|u?ml_rec|rec_uml|"
    r"alerec|reconciled|nex|nexus)$",
    re.I,
)
_COMPANIONS = {
    "a table that GeneRax or AleRax writes beside a reconciliation": (
        r".*_(eventCounts|speciesEventCounts|transfers|orthogroups|orthogroups_all|meanTransfers|"
        r"meanSpeciesEventCounts|perFamilyTransfers)(_\d+)?\.txt"
    ),
    "a table that Notung writes beside a reconciliation": r".*\.(events|parsable|stats|info)\.txt",
    "a file that ALE writes beside a reconciliation": r".*\.(u?Ts|ale|u?cons_tree|spTree)",
    "the species tree of a simulation": re.escape(SIMULATED_SPECIES_TREE),
    "a document, script, picture or sequence file": (
        r"(readme[^.]*|licen[cs]e|citation)(\.txt|\.cff)?|thumbs\.db|desktop\.ini|.*~|.*\.(md|rst|log|html?|"
        r"pdf|png|svg|jpe?g|docx?|xlsx?|pptx?|py|r|sh|ipynb|ya?ml|fa|faa|fna|fas|fasta|aln|bak)"
    ),
}
_COMPANION = re.compile(
    "|".join(f"(?P<k{i}>{p})" for i, p in enumerate(_COMPANIONS.values())), re.I
)
_REASONS = {f"k{i}": reason for i, reason in enumerate(_COMPANIONS)}
_ORTHOFINDER_FOLDERS = (
    "Gene_Trees|Species_Tree|Gene_Duplication_Events|Comparative_Genomics_Statistics|Ortho[gl].*|"
    "Phylogenetic.*|Putative_Xenologs|Single_Copy.*|MultipleSequenceAlignments|WorkingDirectory"
)
_GENERAX_FOLDERS = (
    "results|species_trees|startingGeneTrees|gene_optimization.*|raxml_light.*|tmp|ccps|"
    "checkpoint|model_parameters|highways"
)
_LESSER_COPY = re.compile(r"(.*?)(_events\.newick|_samples\.nhx|\.nhx|\.nwk)")


def plain_name(path: str) -> str:
    return COMPRESSION.sub("", path)


def has_tree_ending(path: str) -> bool:
    return bool(TREE_ENDING.search(plain_name(path)))


def reason_by_name(name: str) -> str:
    match = _COMPANION.fullmatch(plain_name(name))
    return _REASONS[match.lastgroup or ""] if match else ""


def better_copy(path: str, others: Collection[str], prefer_nhx: bool) -> str:
    """Another input that holds the same family more fully. Paths are without ``.gz`` and such."""
    if prefer_nhx and path.endswith(".xml"):
        twins = [path.removesuffix(".xml") + ".nhx"]
    elif match := _LESSER_COPY.fullmatch(path):
        stem, ending = match.groups()
        twins = {
            ".nhx": [] if prefer_nhx else [f"{stem}.xml", f"{stem}.recphyloxml"],
            ".nwk": [f"{stem}.json", f"{stem}.nhx", f"{stem}.xml", f"{stem}.nwk.xml"],
        }.get(ending, [f"{stem}_reconciliated.xml", f"{stem}_reconciliated.nhx"])
    else:
        return ""
    return next((twin for twin in twins if twin in others), "")


def tool_subfolders(folders: Collection[str], files: Collection[str]) -> dict[str, str]:
    """Where these are the entries of a tool's run folder: its subfolders without gene trees."""
    has_log = not {"generax.log", "alerax.log"}.isdisjoint(files)
    if "Resolved_Gene_Trees" in folders:
        reason, others = "OrthoFinder's gene trees are in Resolved_Gene_Trees", _ORTHOFINDER_FOLDERS
    elif "reconciliations" in folders and ("species_trees" in folders or has_log):
        reason, others = "this tool's gene trees are in reconciliations", _GENERAX_FOLDERS
    elif "all" in folders:
        reason, others = "AleRax's gene trees are in all", "summaries|origins"
    else:
        return {}
    return {name: reason for name in folders if re.fullmatch(others, name)}
