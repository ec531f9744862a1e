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
