from pathlib import Path

import pytest

from coeval.model.plain import PlainFamily
from coeval.reading.plain.families import read_plain
from coeval.settings import load_settings
from tests.conftest import write

WRITTEN = Path(__file__).parent / "written"
"""What IQ-TREE 2.0.7, MrBayes, RAxML 8, FastTree, PhyML and BEAST wrote for simulated alignments.

Only the first trees of each locus are kept in the ``.ufboot`` files.
"""


@pytest.fixture
def plain(tmp_path, monkeypatch):
    """The families in a folder with these files, on a tree of the species A to E."""
    monkeypatch.chdir(tmp_path)
    write({"sp.nwk": "(((A,B),C),(D,E));"})

    def families(files=(), **config):
        write({f"in/{name}": files[name] for name in files})
        config = {"input": "in", "species_tree": "sp.nwk", "reconcile": True} | config
        return [f for f in read_plain(load_settings(config)) if isinstance(f, PlainFamily)]

    return families


def edges(family):
    """The support of each inner edge, by the genes on the side without the least gene."""
    tree, found = family.shape, {}
    for v in range(1, len(tree)):
        side = {family.genes[g] for g in tree.gene[v : tree.end[v]] if g >= 0}
        if len(side) > 1:
            side = set(family.genes) - side if min(family.genes) in side else side
            found[" ".join(sorted(side))] = tree.support[v]
    return found


def weights(family):
    """The weight of each split, by its two sets of genes."""
    splits, found = family.shape, {}
    genes = {i: frozenset([gene]) for i, gene in enumerate(family.genes)}
    for u, v, w, weight in zip(splits.clade, splits.left, splits.right, splits.weight, strict=True):
        assert genes.setdefault(u, genes[v] | genes[w]) == genes[v] | genes[w]
        found[frozenset([genes[v], genes[w]])] = weight
    assert len(found) == len(splits.clade)
    assert genes[splits.clades - 1] == set(family.genes)
    return found
