"""Labelling by species overlap equals ete3's."""

from ete3 import PhyloTree

from coeval.io.newick_writer import write_topology
from coeval.model.gene_tree import DUPLICATION
from tests.trees import random_species_tree, seeded


def test_against_ete3(read):
    for random in seeded(60):
        names = [f"{random.choice('ABCDEFG')}_{i}" for i in range(random.randint(2, 14))]
        text = write_topology(random_species_tree(random, names))
        theirs = PhyloTree(text, sp_naming_function=lambda name: name[:1])
        theirs.get_descendant_evol_events()
        (family,) = read(text, species_overlap=True, species_pattern="(.)_")
        expected = [getattr(n, "evoltype", "") == "D" for n in theirs.traverse("preorder")]
        assert [event == DUPLICATION for event in family.tree.event] == expected
