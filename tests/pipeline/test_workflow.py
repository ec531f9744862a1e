"""The workflow from files to tables."""

import os
import shutil
import sys
from collections import Counter

import pytest

from coeval.analysis import verdicts
from coeval.model.verdict import Status
from coeval.resources import EXAMPLE
from tests.conftest import table, unpack, write
from tests.pipeline.running import disturbing, execute, jobs, snakemake, tables, to_tables
from tests.reading.tools import samples
from tests.test_real_data import assert_as_expected


@pytest.mark.thorough
def test_the_example_whatever_the_batches_and_hash_seed(tmp_path, coeval):
    logs = {}
    for seed, batches in enumerate((1, 7)):
        env = os.environ | {"PYTHONHASHSEED": str(seed)}
        logs[batches] = to_tables(tmp_path, env=env, batches=batches, outdir=f"out{seed}")
        assert tables(tmp_path / f"out{seed}") == tables(tmp_path / "out0")
    assert [jobs(log)["solve"] for log in logs.values()] == [1, 7]
    assert "7 of 7 batches done" in logs[7]

    out = tmp_path / "out1"
    counts = Counter(row["status"] for row in table(out / "families.tsv"))
    assert set(counts) == set(Status)
    assert (out / "families.tsv").read_text() == coeval("solve", EXAMPLE)
    overall = [
        r for r in table(out / "summary.tsv") if (r["column"], r["by"]) == ("status", "overall")
    ]
    assert {row["status"]: int(row["families"]) for row in overall} == counts
    assert all(f"  {status:<18}{count:>19}" in logs[7] for status, count in counts.items())
    assert "Results are in out1" in logs[7]
    assert "true_species_tree.nwk" in (out / "logs/aggregate.log").read_text()

    assert coeval("explain", out, "family11") == coeval("explain", EXAMPLE / "family11.nhx")
    assert coeval("check", out) == "35 trees verified\n"
    trees = out / "species_trees.tsv"
    trees.write_text(trees.read_text().replace("sp2", "sp3", 1))
    assert "species_trees.tsv, line 2" in coeval("check", out, status=1)


@pytest.mark.thorough
def test_a_job_for_each_family_gives_the_same_tables(tmp_path):
    for seed, (batches, count) in enumerate(((1, 1), ("per_family", 36))):
        env = os.environ | {"PYTHONHASHSEED": str(seed)}
        log = to_tables(tmp_path, env=env, batches=batches, outdir=f"out{seed}")
        assert jobs(log)["solve"] == count
    assert tables(tmp_path / "out1") == tables(tmp_path / "out0")


@pytest.mark.thorough
def test_one_file_is_spread_over_batches_and_samples_weigh_a_share(tmp_path, coeval):
    conflict = "(A_2:1,(A_1:1,B_1:1).1:1).T@A->1:0;"
    write(
        {
            "in/a.uml_rec": samples.ale(*[samples.ALE_TREE] * 3, conflict),
            "in/b.nhx": samples.NHX * 2,
        }
    )
    assert jobs(to_tables(tmp_path, input="in", batches="per_family"))["solve"] == 3
    assert [list(row.values()) for row in table(tmp_path / "results/samples.tsv")] == [
        ["a", "4", "3", "0.75", "3", "0.75", "3", "0.75"]
    ]
    assert table(tmp_path / "results/summary.tsv")[0]["families"] == "2.75"
    assert jobs(to_tables(tmp_path, input="in/b.nhx", batches=2))["solve"] == 2
    assert (tmp_path / "results/families.tsv").read_text() == coeval("solve", "in/b.nhx")


def test_mistakes_stop_the_run_with_a_plain_message(tmp_path):
    (tmp_path / "bad.nhx").write_text("((a")
    for config, status, words in (
        ({"tranfers": "direct"}, 2, "did you mean 'transfers'"),
        ({"input": "missing"}, 2, "matches no file"),
        ({"species_tree": "bad.nhx"}, 2, "species_tree bad.nhx: line 1"),
        ({"input": "bad.nhx"}, 1, "no gene tree could be read:\n  bad.nhx, line 1"),
    ):
        log = snakemake(tmp_path, status=status, **config)
        assert words in log
        assert "Traceback" not in log
    assert not (tmp_path / "results/families.tsv").exists()


ALWAYS_FEASIBLE = """
from dataclasses import replace
from coeval.analysis import verdicts

def analyse(*arguments, honest=verdicts.analyse):
    result = honest(*arguments)
    if result.alone.status == verdicts.Status.TIME_CONFLICT:
        return replace(result, alone=replace(result.alone, status=verdicts.Status.FEASIBLE))
    return result

verdicts.analyse = analyse
"""


def test_a_failed_check_fails_the_run(tmp_path):
    env = disturbing(tmp_path, "solve", ALWAYS_FEASIBLE)
    assert "CHECK FAILED" in to_tables(tmp_path, status=1, env=env)
    assert not (tmp_path / "results/families.tsv").exists()
    assert not list(tmp_path.glob("results/work/solved/*.gz"))


def test_paths_with_spaces_braces_and_accents(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "mes {arbres} é")
    odd = "out {x} é $(touch oops)"
    to_tables(tmp_path, input="mes {arbres} é", outdir=odd)
    run = [sys.executable, "-m", "coeval", "run", "mes {arbres} é", "--pictures", "0"]
    execute([*run, "--outdir", f"{odd}2"], tmp_path)
    assert tables(tmp_path / odd) == tables(tmp_path / f"{odd}2")
    assert not list(tmp_path.rglob("oops"))


@pytest.mark.thorough
@pytest.mark.parametrize(("transfers", "feasible"), [("direct", 610), ("indirect", 885)])
def test_paramecium(tmp_path, transfers, feasible):
    name = unpack("generax-paramecium", tmp_path).name
    to_tables(tmp_path, input=name, transfers=transfers)
    assert_as_expected(table(tmp_path / "results/families.tsv"), name, transfers)
    assert len(table(tmp_path / "results/species_trees.tsv")) == feasible
    assert table(tmp_path / "results/summary.tsv")[-1]["families"] == "40"


def test_a_large_batch_runs_compiled_code_and_gives_the_plain_rows(tmp_path, coeval, monkeypatch):
    families = verdicts.WORTH_COMPILING
    coeval("simulate", "--outdir", "in", "--families", families, "--spoiled", 0.2, "--one-file")
    told = "import atexit; atexit.register(lambda: print('numba' in sys.modules, 'in solve'))"
    env = disturbing(tmp_path, "solve", told)
    assert "True in solve" in to_tables(tmp_path, env=env, input="in", batches=1)
    monkeypatch.setattr(verdicts, "WORTH_COMPILING", families + 1)
    assert (tmp_path / "results/families.tsv").read_text() == coeval("solve", "in")
