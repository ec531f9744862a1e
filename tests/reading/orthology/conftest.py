from itertools import combinations
from pathlib import Path

import pytest

from coeval.model.family import FamilyTree
from coeval.model.gene_tree import GENE
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from tests.conftest import write
from tests.reference.orthology import orthologs

WRITTEN = Path(__file__).parent / "written"
"""What Proteinortho 6 wrote with ``-selfblast -xml`` for four simulated families in A to D."""


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The families of these files. The input is the first, unless the config says otherwise."""
    monkeypatch.chdir(tmp_path)

    def families(files, **config):
        write(files)
        found = read_inputs(load_settings({"input": next(iter(files), "")} | config))
        return [item for item in found if isinstance(item, FamilyTree)]

    return families


def calls_of(family):
    """Those that its tree implies, between genes written as ``species.name``."""
    tree = family.tree
    genes = (v for v, event in enumerate(tree.event) if event == GENE)
    leaves = {v: f"{tree.species_names[tree.species[v]]}.{tree.name[v]}" for v in genes}
    return orthologs(tree.parent, tree.event, leaves)


def random_cograph(random, size, species_count):
    """The species of each gene, and the calls of a random tree that could be a true history."""
    species = [f"S{random.randrange(species_count)}" for _ in range(size)]
    clades, calls = [[gene] for gene in range(size)], set()
    while len(clades) > 1:
        a, b = (clades.pop(random.randrange(len(clades))) for _ in range(2))
        if {species[g] for g in a}.isdisjoint(species[g] for g in b) and random.random() < 0.8:
            calls |= {frozenset([x, y]) for x in a for y in b}
        clades.append(a + b)
    return species, calls


def with_errors(random, size, calls, rate):
    return calls ^ {frozenset(p) for p in combinations(range(size), 2) if random.random() < rate}


def bits(size, calls):
    found = [0] * size
    for a, b in calls:
        found[a] |= 1 << b
        found[b] |= 1 << a
    return found
