"""NHX with ``D=`` tags and no transfers: Ensembl's, TreeBeST's, and what others write like it."""

from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.gene_tree import GENE, GeneTree
from coeval.model.preorder import locate
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees import tagged
from coeval.reading.trees.reading import Aids, Reading


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    if "D" in tree.keys or "DD" in tree.keys:
        return True
    # Notung's plain NHX leaves out D=N, so a tree with only species has no duplication.
    only_species = bool(tree.inner) and tree.keys <= {"S", "B"} and all(tree.column("S"))
    return only_species and not any(tagged.is_event_label(tree.name[v]) for v in tree.inner)


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    genes = tagged.by_duplication_tag(tree).finish(aids.species, numbers=tree.column("T"))
    return Reading(genes, note=_dropped_transfer(genes, tree.column("S")), omits_transfers=True)


def _dropped_transfer(genes: GeneTree, place: list[str]) -> str:
    """A note if a place shows that Notung's ``--treeoutput nhx`` has dropped a transfer."""
    species, parent = set(genes.species_names), genes.parent
    if not any(place[v] in species for v in parent[1:]):
        return ""
    within = [-1] * (len(genes) + 1)
    for v, event in enumerate(genes.event):
        top = within[parent[v]]
        if event != GENE:
            within[v] = v if place[v] in species else top
        elif top >= 0 and (own := genes.species_names[genes.species[v]]) != place[top]:
            return (
                f"{locate(parent, genes.name, top)} lies in the species {place[top]} above a gene "
                f"of {own}, so a transfer was dropped, as by Notung's --treeoutput nhx; "
                "save the tree in Notung's own format"
            )
    return ""


TOOL = Tool(
    "Ensembl or TreeBeST",
    (Reader("ensembl", NEWICK, _read, _claims), Reader("treebest", NEWICK, _read, _claims)),
)
