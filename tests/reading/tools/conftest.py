import pytest

from coeval.model.family import FamilyTree
from coeval.model.gene_tree import GENE, LOSS
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.tools.samples import SPECIES_TREE


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The families of a file with this content. ``sp.nwk`` is there to be used."""
    monkeypatch.chdir(tmp_path)
    write({"sp.nwk": SPECIES_TREE})

    def families(content, name="family.data", **config):
        write({name: content})
        found = read_inputs(load_settings({"input": name, **config}))
        return [item for item in found if isinstance(item, FamilyTree)]

    return families


def shape(family, v=0):
    """A family in the notation of ``tests.trees.genes``, or its complaint."""
    tree = family.tree
    if tree is None:
        return family.note
    if tree.event[v] in (GENE, LOSS):
        text = "x" if tree.event[v] == LOSS else tree.species_names[tree.species[v]]
    else:
        text = f"{'..SDT'[tree.event[v]]}({','.join(shape(family, c) for c in tree.children[v])})"
    return ">" * tree.transferred[v] + text
