"""Labels a tree without events: a vertex is a duplication if its children share a species."""

from collections import Counter

from coeval.errors import InputError
from coeval.formats.draft import Draft
from coeval.formats.piece import Aids, Reading
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.preorder import child_lists, subtree_ends

_MAX_ETE3_WORK = 20_000_000


def read_unlabelled(draft: Draft, aids: Aids, format_name: str) -> Reading:
    if len(draft.parent) > 1:
        if not aids.species_overlap:
            raise InputError(
                "the tree has no events; give a reconciliation tool's output, or set "
                "species_overlap: true (--species-overlap) to infer speciations and duplications"
            )
        draft.assign_species(aids.species, None)
        _label_with_ete3(draft)
    return Reading(format_name, draft.finish(aids.species), omits_transfers=True)


def root_event(draft: Draft) -> int:
    children, end = child_lists(draft.parent)[0], subtree_ends(draft.parent)
    sides = Counter(
        species
        for c in children
        for species in {
            draft.species[v] for v in range(c, end[c]) if end[v] == v + 1 and draft.event[v] != LOSS
        }
    )
    return DUPLICATION if max(sides.values(), default=0) > 1 else SPECIATION


def _label_with_ete3(draft: Draft) -> None:
    """ete3 labels binary trees only, so a polytomy goes to it as a comb of binary vertices.

    Two children of the polytomy share a species exactly when one of the comb's is a duplication.
    """
    from ete3 import PhyloTree

    children, end = child_lists(draft.parent), subtree_ends(draft.parent)
    if sum((end[v] - v) * len(below) for v, below in enumerate(children)) > _MAX_ETE3_WORK:
        raise InputError(
            "the tree is too deep for ete3's species overlap, whose time grows with its square; "
            "label it with a reconciliation tool"
        )
    nodes: dict[int, PhyloTree] = {}
    combs: dict[int, list[PhyloTree]] = {}
    for v in range(len(children) - 1, -1, -1):
        if not children[v]:
            nodes[v] = PhyloTree(sp_naming_function=None)
            nodes[v].name, nodes[v].species = str(v), draft.species[v]
            continue
        top, combs[v] = nodes.pop(children[v][0]), []
        for c in children[v][1:]:
            joint = PhyloTree(sp_naming_function=None)
            joint.add_child(top)
            joint.add_child(nodes.pop(c))
            combs[v].append(top := joint)
        nodes[v] = top
    if nodes[0].children:
        nodes[0].get_descendant_evol_events()
    for v, comb in combs.items():
        draft.event[v] = DUPLICATION if any(n.evoltype == "D" for n in comb) else SPECIATION
