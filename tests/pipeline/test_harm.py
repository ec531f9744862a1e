"""A run must not harm the user's files, nor leave results that are not its own."""

import os
import signal
import subprocess
import time
from pathlib import Path

import platformdirs
import pytest

from coeval import InputError, load
from coeval.pipeline.ownership import make_room, writing
from coeval.pipeline.plan import Plan
from coeval.pipeline.stages import STAGES
from coeval.settings import load_settings
from tests.conftest import table, write
from tests.pipeline.running import coeval_run, command, disturbing, execute
from tests.reading.tools import samples

pytestmark = pytest.mark.thorough

CACHE = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
UNTIL = "--", "--until", "aggregate"


@pytest.fixture(autouse=True)
def _in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wait_for(name):
    deadline = time.monotonic() + 120
    while not os.path.exists(name):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_file_that_the_run_reads_is_neither_deleted_nor_overwritten(tmp_path):
    write({"f.nhx": samples.NHX, (tree := "results/genome/species_tree.nwk"): "((A,B),C);"})
    run = coeval_run("f.nhx", "--species-tree", tree)
    execute([*run, *UNTIL], tmp_path)
    assert "is an input of this run" in execute([*run, "--genome"], tmp_path, 2)
    assert Path(tree).read_text() == "((A,B),C);"


def test_files_that_only_share_a_name_with_ours_are_kept(tmp_path):
    others = "dating/species_tree.nwk", "logs/genome.log", "logs/reconcile/fam1.log"
    mine = dict.fromkeys(("samples.tsv", "itol", *others), "mine")
    write({"f.nhx": samples.NHX} | mine)
    run = coeval_run("f.nhx", "--outdir", ".")
    assert "renamed ./samples.tsv.before-coeval" in execute([*run, *UNTIL], tmp_path)
    assert "renamed" not in execute([*run, "--transfers", "indirect", *UNTIL], tmp_path)
    write({"methods.md": "mine"})  # which a run was to write, but did not come to
    os.replace("samples.tsv.before-coeval", "samples.tsv")
    execute(run, tmp_path)
    kept = {
        str(path) for path in Path().rglob("*.*") if path.is_file() and path.read_bytes() == b"mine"
    }
    assert kept == {
        *others,
        "samples.tsv.before-coeval",
        "methods.md.before-coeval",
        "itol.before-coeval",
    }


def test_the_files_of_a_run_in_format_2_are_ours():
    records = (f"work/{stage}.0123456789abcdef.json" for stage in ("run", "dating"))
    ours = "families.tsv", "report.html", "plots/dating.svg", "dating/ranks.tsv", *records
    others = "genome/ranks.tsv", "itol/labels.txt", "methods.md"
    write({f"results/{path}": "text" for path in (*ours, *others)})
    plan = Plan.named_for(load_settings({"dating": True, "genome": True}))
    assert tuple(old for old, _ in make_room(plan)) == others


def test_a_link_to_an_input_is_not_overwritten(tmp_path):
    write({"f.nhx": samples.NHX, "sp.nwk": "((A,B),C);", "results/notes.txt": ""})
    os.symlink("../sp.nwk", tree := "results/named_species_tree.nwk")
    assert "is an input" in execute(coeval_run("f.nhx", "--species-tree", tree), tmp_path, 2)


def test_a_mistyped_outgroup_costs_no_result(tmp_path):
    write({"f.nwk": "((A_1,B_1),C_1,(D_1,E_1));\n((A_2,B_2),C_2,(D_2,E_2));\n"})
    run = coeval_run("f.nwk", "--species-tree=infer", "--species-pattern=(.)_", "--outgroup")
    execute([*run, "A", "--", "--until", "species"], tmp_path)
    tree = Path("results/species/species_tree.nwk").read_text()
    assert "the outgroup 'Aa'" in execute([*run, "Aa"], tmp_path, 1)
    assert Path("results/species/species_tree.nwk").read_text() == tree


def test_a_job_of_a_dead_run_cannot_publish(tmp_path):
    write({"f.nhx": samples.NHX, "old.nwk": "((A,B),C)old;", "new.nwk": "((A,B),C)new;"})
    hold = (
        "import atexit; atexit.register(pathlib.Path('../ended').touch)\n"
        "def opened(path, *more, real=pathlib.Path.open, **named):\n"
        "    if 'branches.tsv' in path.name:\n"
        "        pathlib.Path('../waiting').touch()\n"
        "        while not os.path.exists('../go'): time.sleep(0.05)\n"
        "    return real(path, *more, **named)\n"
        "pathlib.Path.open = opened"
    )
    env = disturbing(tmp_path, "aggregate", hold)
    with subprocess.Popen(
        coeval_run("f.nhx", "--species-tree", "old.nwk", *UNTIL), env=env
    ) as dead:
        wait_for("waiting")
        dead.kill()
    try:
        execute(coeval_run("f.nhx", "--species-tree", "new.nwk", *UNTIL), tmp_path)
    finally:
        Path("go").touch()
    wait_for("ended")
    assert table(Path("results/branches.tsv"))[0]["branch"] == "new"


def test_a_killed_run_is_not_locked_in_snakemakes_database(tmp_path):
    write({"f.nhx": samples.NHX})
    run = command("--persistence-backend", "db", "--until", "convert", input="f.nhx")
    env = disturbing(tmp_path, "convert", "os.killpg(0, signal.SIGKILL)")
    execute(run, tmp_path, -signal.SIGKILL, env=env, start_new_session=True)
    assert "Finished jobid" in execute(run, tmp_path)


def test_what_the_console_counts(tmp_path):
    write({"in/f.nwk": "(A_1,B_1);\n((A_1,C_1),B_1);\n", "sp.nwk": "((A,B),C);", "in/a.log": ""})
    run = coeval_run("in", "--species-overlap", "--species-tree", "sp.nwk", *UNTIL)
    console = execute(run, tmp_path)
    assert "Not in branches.tsv: 1 of 2 families" in console
    assert "1 other file passed over" in console
    write({"in/b.log": ""})
    assert "2 other files passed over" in execute(run, tmp_path)


def test_the_part_of_the_genomes_tree_that_the_families_determine(tmp_path):
    write({"f.nwk": "((A_1,B_1),C_1);\n(D_1,E_1);\n"})
    flags = "--species-overlap", "--species-pattern", "(.*)_", "--genome"
    console = execute(coeval_run("f.nwk", *flags, "--", "--until", "genome"), tmp_path)
    assert "The families determine 1 of its 3 clades" in console
    tree = Path("results/genome/determined_tree.nwk").read_text()
    assert tree.count("(") == 2
    assert "(A,B)" in tree or "(B,A)" in tree


def test_dating_with_an_unwritable_home_a_long_seed_and_a_formula_for_a_name(tmp_path):
    def genes(*species):
        return ",".join(f"g[&&NHX:S='{name}']" for name in species)

    family = f"({genes('=A')},({genes('C', 'D')})[&&NHX:event=S:transferred=1])[&&NHX:event=T];\n"
    write({"f.nhx": family * 40, "sp.nwk": "(('=A',B),(C,D));", "home": "a file"})
    env = {key: value for key, value in os.environ.items() if key != "XDG_CACHE_HOME"}
    env |= {"HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": str(CACHE)}
    flags = "--species-tree", "sp.nwk", "--dating", "--dating-seed", "12345678901"
    run = coeval_run(
        "f.nhx", *flags, "--dating-sweeps", "200", "--", "--until", "dating", "aggregate"
    )
    assert "do not open them in a spreadsheet" in execute(run, tmp_path, env=env)


def test_an_edit_that_keeps_the_size_is_seen(tmp_path):
    plan = Plan.named_for(load_settings({}))
    with writing(plan, STAGES["paper"]):
        write({"results/methods.md": "We analysed", "results/run.json": "{}"})
    assert not list(make_room(plan))
    write({"results/methods.md": "We analyzed"})
    assert list(make_room(plan)) == [("methods.md", "methods.md.before-coeval")]


def test_a_run_that_was_stopped_is_not_mixed_with_the_one_before(tmp_path, coeval):
    write({"in/f.nwk": "((A_1,B_1),C_1,(D_1,E_1));", "sp.nwk": "((A,B),(C,(D,E)));"})
    run = coeval_run("in", "--reconcile", "--samples=2", "--species-tree=sp.nwk", "--outgroup")
    execute([*run, "A", "--by-family", *UNTIL], tmp_path)
    with pytest.warns(UserWarning, match="unfinished, from its stage 'by_family'.*not there yet"):
        assert len(load("results").families) == 2
    execute([*run, "E", "--by-family", "--", "--until", "species"], tmp_path)
    for name in ("check", "explain", "draw", "export"):
        assert "the run in results is unfinished" in coeval(name, "results", status=2)
    with pytest.raises(InputError, match="may belong to two runs"):
        load("results")
