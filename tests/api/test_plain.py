import pytest
from ete3 import Tree

import coeval
from tests.conftest import write

SPECIES = "(((A:1,B:1):1,C:2):2,((D:1,E:1):2,F:3):1);"
AGREES, TRANSFER = "((A_1,B_1),C_1,((D_1,E_1),F_1));", "(((A_1,F_2),B_1),C_1,((D_1,E_1),F_1));"


def transfers(history):
    return [
        {node.up.place, node.arrival} for node in history.traverse() if "arrival" in node.features
    ]


def test_reconcile_takes_trees_and_files_alike(tmp_path, monkeypatch):
    found = coeval.reconcile([Tree(AGREES), Tree(TRANSFER)], Tree(SPECIES), samples=20)
    agrees, transfer = found.histories["family:1"], found.histories["family:2"]
    assert sum(transfers(history) == [] for history in agrees) > 10
    assert sum(transfers(history) == [{"A", "F"}] for history in transfer) > 10
    assert found.log_likelihood["family:1"] > found.log_likelihood["family:2"]
    assert coeval.solve(agrees[0], transfers="auto").recorded_status == "feasible"
    assert found.rates["origination"].sum() == pytest.approx(1)

    monkeypatch.chdir(tmp_path)
    write({"family.nwk": f"{AGREES}\n{TRANSFER}\n", "species.nwk": SPECIES})
    assert coeval.reconcile("family.nwk", "species.nwk").log_likelihood == found.log_likelihood


def test_a_fault_names_its_tree():
    with pytest.raises(coeval.InputError, match=r"^family.nwk, line 2: .*'Z_1'"):
        coeval.reconcile([Tree(AGREES), Tree("(A_1,B_1,Z_1);")], Tree(SPECIES))


def test_trees_of_one_sample_are_one_family():
    first = coeval.reconcile(
        [Tree(AGREES), Tree(TRANSFER.replace("B_1", "A_2"))], Tree(SPECIES), samples=4
    )
    for name, histories in first.histories.items():
        for root in histories:
            root.sample_of = f"{name}/again"
    drawn = [root for histories in first.histories.values() for root in histories]
    assert any(leaf.name == "" for root in drawn for leaf in root)  # a loss, which is no gene
    again = coeval.reconcile(drawn, Tree(SPECIES), samples=2)
    assert [*again.histories] == ["family:1/again", "family:2/again"]


def test_a_list_of_paths(tmp_path):
    write({tmp_path / "f.nwk": AGREES, tmp_path / "g.nwk": TRANSFER})
    assert [*coeval.reconcile(tmp_path.glob("*"), Tree(SPECIES)).histories] == ["f", "g"]


def test_families_without_an_event_support_no_root():
    found = coeval.infer_species_tree([Tree(AGREES)] * 30, species_pattern="(.)_")
    assert [*found.roots["support"]] == pytest.approx([1 / 9] * 9, abs=0.01)
    assert any("taken arbitrarily" in warning for warning in found.warnings)


def test_synonyms_are_not_taken_for_two_species(tmp_path):
    write({(same := tmp_path / "same.tsv"): "Ant\tA\n"})
    trees = [Tree(AGREES), Tree(AGREES.replace("A_", "Ant_"))]
    with pytest.raises(coeval.InputError, match="both 'A' and 'Ant'"):
        coeval.infer_species_tree(trees, species_pattern="(.+)_", species_synonyms=same)
