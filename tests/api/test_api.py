import ete3
import pytest

import coeval
from coeval.reading.tools import nhx
from tests import trees
from tests.reading.tools import samples


def as_ete(text):
    return ete3.Tree(nhx.write(trees.genes(text)), format=1)


def test_a_feasible_family():
    genes = as_ete(trees.ONE_OF_THREE)
    answer = coeval.solve(genes)
    assert (answer.status, answer.unique) == ("feasible", True)
    assert answer.species_tree.robinson_foulds(ete3.Tree("(((A,C),B),D);"))[0] == 0
    assert answer.place[genes] is answer.species_tree
    assert all(answer.place[leaf].name == leaf.S for leaf in genes)
    assert all(answer.time[node.up] < answer.time[node] for node in genes.iter_descendants())


def test_a_given_tree():
    genes = as_ete(trees.ONE_OF_THREE)
    assert coeval.solve(genes, ete3.Tree("((A,B,C),D);")).status == "feasible"
    assert not coeval.has_scenario(genes, ete3.Tree("((A,B,C),D);"))
    assert coeval.has_scenario(genes, ete3.Tree("((((A,C),B),D),E);"))
    answer = coeval.solve(genes, ete3.Tree("(((A,B),C),D);"))
    assert (answer.status, answer.species_tree) == ("time_conflict", None)
    assert [node.transferred for node in answer.suspects] == ["1"]
    with pytest.raises(coeval.InputError, match="'D' of the gene"):
        coeval.solve(genes, ete3.Tree("((A,B),C);"))


def test_trees_that_ete3_labelled():
    genes = ete3.PhyloTree("((Hsa_1,Ptr_1),(Hsa_2,Mmu_1));")
    genes.get_descendant_evol_events()
    assert len(list(coeval.species_trees(genes))) == 3


def test_read(tmp_path):
    (tmp_path / "f").write_text(samples.RANGER)
    (genes,) = coeval.read(tmp_path / "f")
    assert coeval.solve(genes, transfers="indirect").status == "feasible"
    assert [node.name for node in genes if hasattr(node, "transferred")] == ["B_2"]


def test_dating_says_which_trees_it_left_out(tmp_path):
    genes = "(a[&&NHX:S=A],b[&&NHX:S={}])[&&NHX:event=speciation];\n"
    (tmp_path / "f.nhx").write_text(genes.format("B") + genes.format("X") + "(a,(b;\n")
    (tmp_path / "sp.nwk").write_text("((A,B),C);")
    with pytest.warns(UserWarning, match="left out") as caught:
        coeval.date_speciations(tmp_path / "f.nhx", tmp_path / "sp.nwk", dating_sweeps=100)
    unknown, broken = (str(warning.message) for warning in caught)
    assert "tree 2: the species 'X'" in unknown and "line 3" in broken
