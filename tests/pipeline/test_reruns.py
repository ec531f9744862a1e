"""What runs again after each kind of change, by the jobs that really ran."""

import base64
import os
import re
import shutil
from pathlib import Path

import pytest

from coeval.errors import InputError
from coeval.pipeline import batching
from coeval.pipeline.job import Job
from coeval.pipeline.planning import make_plan
from coeval.pipeline.snakemake_bridge import Script
from coeval.resources import EXAMPLE, PACKAGE
from coeval.results.store import batch_file
from coeval.settings import load_settings
from tests.conftest import ROOT, table, write
from tests.pipeline.running import jobs, snakemake, tables, to_tables
from tests.reading.tools import samples

pytestmark = pytest.mark.thorough

CONFIG = {"input": "in", "batches": 2}


def planned(config):
    return make_plan(load_settings(config)).save()


def stages(log):
    return [jobs(log)[rule] for rule in ("convert", "solve", "aggregate")]


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "in")
    return tmp_path


def test_changed_files(folder, coeval):
    def rerun(**config):
        log = to_tables(folder, **CONFIG | config)
        flags = [f"--{key}={value}" for key, value in config.items()]
        assert (folder / "results/families.tsv").read_text() == coeval("solve", "in", *flags)
        return stages(log)

    assert rerun() == [2, 2, 1]
    os.utime("in/family02.nhx")
    assert rerun() == [0, 0, 0]

    path = folder / "in/family01.nhx"
    before = path.stat()
    path.write_text(path.read_text().replace("S=sp2", "S=sp3"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # same size, same date
    assert rerun() == [1, 1, 1]
    write({"in/new.nhx": samples.NHX})
    assert rerun() == [1, 1, 1]
    os.remove("in/family03.nhx")
    assert rerun() == [1, 1, 1]
    assert rerun(transfers="indirect") == [0, 2, 1]
    shutil.rmtree(folder / ".snakemake")
    write({"results/plots/genome.png": "the user's own"})
    assert rerun() == [0, 2, 1]
    assert (folder / "results/plots/genome.png").exists()
    assert len(list((folder / "results/work").rglob("*.*"))) == 12


def test_changed_species_tree_map_and_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"f.nwk": "((a,b)S,c)S;", "sp": "((A,B),C);", "map": "a A\nb B\nc C\n"})
    shutil.copytree(PACKAGE, tmp_path / "clone/scripts/coeval")
    for name in ("config", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / "clone" / name)

    def rerun():
        env = os.environ | {"PYTHONPATH": str(tmp_path / "clone/scripts")}
        log = to_tables(tmp_path, env=env, input="f.nwk", species_tree="sp", species_map="map")
        return stages(log), table(tmp_path / "results/families.tsv")[0]["given_status"]

    assert rerun() == ([1, 1, 1], "feasible")
    write({"sp": "((A,C),B);"})
    assert rerun() == ([1, 1, 1], "triplet_conflict")
    write({"map": "a A\nb C\nc B\n"})
    assert rerun() == ([1, 1, 1], "feasible")
    with (tmp_path / "clone/scripts/coeval/__init__.py").open("a") as stream:
        stream.write('__version__ = "99"\n')
    assert rerun() == ([1, 1, 1], "feasible")


def test_an_output_that_a_kill_left_marked_incomplete_is_made_again(folder):
    """A kill between a job's last write and Snakemake's record of it leaves such a mark."""
    to_tables(folder, **CONFIG)
    before = tables(folder / "results")
    mark = base64.urlsafe_b64encode(b"results/families.tsv").decode()
    (folder / ".snakemake/incomplete" / mark).write_text('{"external_jobid": null}')
    assert stages(to_tables(folder, **CONFIG)) == [0, 0, 1]
    assert tables(folder / "results") == before


def test_automatic_batches_are_stable(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(batching, "BATCH_BYTES", 20_000)
    monkeypatch.setattr(batching, "LARGE_FILE_BYTES", 10_000)
    before = set(planned({"input": "in"}).batches)
    for number in range(30):
        write({f"in/new{number}.nhx": samples.NHX})
        after = set(planned({"input": "in"}).batches)
        assert len(before - after) <= 1 <= len(after - before)
        before = after
    write({"in/large.nhx": samples.NHX * 300})
    assert len(set(planned({"input": "in"}).batches) - before) == 4


def test_a_changed_side_file_changes_the_batch(folder, monkeypatch):
    monkeypatch.chdir(folder)
    before = planned({"input": "in"})
    write({"in/true_species_tree.nwk": "(sp1,sp2);"})
    assert planned({"input": "in"}).batches.keys().isdisjoint(before.batches)


@pytest.mark.parametrize("other", [{"transfers": "indirect"}, {"species_tree": "none"}])
def test_a_job_never_runs_with_the_settings_of_another_command(folder, monkeypatch, other):
    monkeypatch.chdir(folder)
    plan = planned({"input": "in"})
    output = Path(batch_file("solved", next(iter(plan.batches)), plan.variants["solved"]))
    script = Script({}, {"solved": output}, {}, plan.state, "log", 1)
    Job(script).require_own_plan()
    planned({"input": "in", **other})
    with pytest.raises(InputError, match="another command"):
        Job(script).require_own_plan()


def test_each_stage_is_redone_alone_and_leaves_nothing_when_it_is_off(folder, coeval):
    def rerun(**config):
        ran = jobs(snakemake(folder, **CONFIG, dating_sweeps=200, **config))
        return set(ran) - {"all", "page"}

    out, dating = folder / "results", {"count_transfers", "dating"}
    repair = {"order", "repair", "repair_tables"}
    assert rerun(genome=True, dating=True) > dating
    assert rerun(genome=True, repair=True) == repair
    assert rerun(genome=True, repair=True, transfer_cost=5) == repair
    write({"in/family06.nhx": (folder / "in/family06.nhx").read_text().replace("_g", "_gene")})
    ran = jobs(snakemake(folder, **CONFIG, dating_sweeps=200, repair=True, transfer_cost=5))
    assert (ran["order"], ran["repair"]) == (1, 1)  # the order is the same, and one batch is not
    assert coeval("check", out) == "35 trees verified\n"
    rerun()
    left = [str(path.relative_to(out)) for path in out.rglob("*") if path.is_file()]
    assert not [name for name in left if re.search(r"genome\b|dating|repair", name)]


def test_the_name_of_a_table_says_what_it_means(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"f.nwk": "((A_1,B_1),C_1);", "sp.nwk": "((A,B),C);"})
    write(dict.fromkeys(("shares.tsv", "missing.tsv"), "A\t0.8\n"))
    config = {"input": "f.nwk", "species_tree": "sp.nwk", "reconcile": True}
    shares, missing = (
        planned(config | {"completeness": f"{x}.tsv"}) for x in ("shares", "missing")
    )
    assert shares.record("fit") != missing.record("fit")


@pytest.mark.parametrize("batches", ["per_family", 7])
def test_a_sample_that_infers_the_species_tree_stays_in_one_batch(tmp_path, monkeypatch, batches):
    monkeypatch.chdir(tmp_path)
    tree = "((A_1,B_1),(C_1,D_1));\n"
    chain = "#NEXUS\nbegin trees;\n" + f"tree t = {tree}" * 4 + "end;\n"
    write({"in/f.boottrees": tree * 5, "in/g.nex.run1.t": chain, "in/g.nex.run2.t": chain})
    config = {"species_tree": "infer", "species_overlap": True, "species_pattern": "(.)_"}
    plan = planned(config | {"input": "in", "batches": batches})
    families = [{path[3] for path in plan.task(batch)["as_plain"]} for batch in plan.batches]
    assert sorted(name for names in families for name in names) == ["f", "g"]
