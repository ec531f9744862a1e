"""What ``export`` and ``draw`` show of a family with a recorded history, and where they write."""

import os
from pathlib import Path

import pytest

from coeval.cli.main import main
from tests.conftest import table, write
from tests.written import ONLY_PLACES, xml

RECORDED = "S@r(S@ab(T@A(A,>D),x@B),S@cd(C,x@D))"


def test_a_feasible_recorded_history_is_the_one_shown(coeval, solve):
    write({"f.xml": xml(RECORDED)})
    coeval("export", "f.xml", "--given", "-o", "out.xml")
    (ours,), (theirs,) = solve("out.xml"), solve("f.xml")
    assert [ours[key] for key in ("transfers", "losses")] == [theirs["transfers"], "2"]
    rows = table(coeval("export", "f.xml", "--given", "--table"))
    assert " ".join(row["given_branch"] for row in rows) == "r ab A A D B cd C D"
    for flag in ("--given", "--recorded"):
        assert "feasible as recorded" in coeval("draw", "f.xml", flag)


@pytest.mark.parametrize(("text", "flags"), [(ONLY_PLACES, ["--given"]), (RECORDED, [])])
def test_any_other_history_is_announced(coeval, capsys, text, flags):
    write({"f.xml": xml(text)})
    assert main(["export", "f.xml", *flags]) == 0
    assert all("not the recorded one" in stream for stream in capsys.readouterr())
    assert "not the recorded one" in coeval("draw", "f.xml", *flags)


@pytest.mark.parametrize("name", ["\u0436" * 55, "\u0436 " * 80])
def test_a_long_name_is_exported(coeval, name):
    write({f"in/{name}{end}.xml": xml(RECORDED) for end in "ab"})
    coeval("export", "in", "--outdir", "out")
    assert [file[0] for file in os.listdir("out")] == [name[0]] * 2


def test_an_input_is_never_overwritten(coeval):
    write({"in/f.xml": xml(RECORDED)})
    for where in (["--outdir", "in"], ["-o", "in/f.xml"]):
        assert "is an input" in coeval("export", "in", *where, status=2)
    assert Path("in/f.xml").read_text() == xml(RECORDED)


def test_a_simulation_with_many_genes_sent_into_the_past_ends(coeval):
    flags = "--families 120 --species 12 --transfer 1.5 --spoiled .2 --seed 3 --outdir out"
    assert "120 families written" in coeval("simulate", *flags.split())
