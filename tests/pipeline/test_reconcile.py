"""Plain gene trees through the workflow."""

import shutil
from collections import Counter
from operator import itemgetter

import pytest

import coeval as api
from coeval.results.rows import COUNTS, STATUS_COLUMNS
from tests.conftest import table, write
from tests.pipeline.running import COEVAL, coeval_run, execute, jobs, snakemake, to_tables
from tests.plain_sets import Design, PlainSet

KEYS = {"reconcile": True, "samples": 6, "by_family": True, "repair": True, "dating_sweeps": 50}
KEYS |= {"input": "in", "species_tree": "species.nwk"}


@pytest.fixture
def folder(once):
    return once(reconciled)


def reconciled(folder):
    """A run of single trees, a list, a sample, tiny families and a broken sample."""
    (simulated := PlainSet(Design(species=8, families=24))).write(folder)
    a, b, c, d = (f"{name}_1" for name in sorted(simulated.species_tree.species)[:4])
    files = {
        "tiny.nwk": f"{a};\n({a},{b};\n({a},{b});\n({a},{b},{c});\n",
        "boot.ufboot": f"(({a},{b}),{c},{d});\n(({a},{c}),{b},{d});\n",
        "odd.ufboot": f"(({a},{b}),{c},{d});\n({a},{c},{b});\n",
    }
    write({folder / "in" / name: text for name, text in files.items()})
    (folder / "log").write_text(snakemake(folder, **KEYS))


def test_each_family_gets_its_samples_or_its_error(folder):
    rows = table(folder / "results/families.tsv")
    sizes = Counter(row["family"] for row in rows if row["verified"])
    assert sizes == dict.fromkeys(
        ["boot", "tiny:1", "tiny:3", "tiny:4", *(f"f{i + 1}" for i in range(24))], 6
    )
    faults = {row["family"]: row["message"] for row in rows if not row["verified"]}
    assert list(faults) == ["odd", "tiny:2"]
    assert "in/odd.ufboot, line 2" in faults["odd"]
    likelihoods = {row["family"]: row for row in table(folder / "results/reconcile/families.tsv")}
    assert {name for name, row in likelihoods.items() if row["log_likelihood"]} == set(sizes)
    assert likelihoods["boot"]["trees"] == "2"
    assert len(table(folder / "results/reconcile/rates.tsv")) == 15
    for text in ((folder / "log").read_text(), (folder / "results/report.html").read_text()):
        assert "6 histories drawn for each family. Fitted on 28 families" in text


@pytest.mark.parametrize("where", ["results", "results/repair"])
def test_the_families_sum_to_the_totals(folder, where):
    rows = table(folder / where / "family_branches.tsv")
    for total in table(folder / where / "branches.tsv"):
        own = [row for row in rows if row["branch"] == total["branch"]]
        total["presence"] = total["families"]
        for column in list(rows[0])[2:]:
            assert sum(float(row[column]) for row in own) == pytest.approx(
                float(total[column]), abs=1e-4
            )
    assert all(any(map(float, list(row.values())[2:])) for row in rows)
    routes = Counter()
    for row in table(folder / where / "family_transfers.tsv"):
        routes[row["donor"], row["recipient"]] += float(row["weight"])
    totals = table(folder / where / "transfers.tsv")
    assert routes == pytest.approx(
        {(r["donor"], r["recipient"]): float(r["weight"]) for r in totals}, abs=1e-4
    )


def test_the_redrawn_histories_read_back_as_feasible(folder, coeval, solve):
    results = folder / "results"
    rows = table(results / "repair/families.tsv")
    assert {(row["outcome"], row["cost"]) for row in rows} == {
        ("redrawn", ""),
        ("not_repaired", ""),
    }
    coeval("export", results, "--repaired", "--outdir", "histories")
    order = results / "repair/species_tree.nwk"
    back = solve("histories", "--dates", "--species-tree", order, "--transfers", "auto")
    assert [row["recorded_status"] for row in back] == ["feasible"] * 28 * 6
    assert "168" in coeval("check", results)
    assert "Redrawn" in coeval("explain", results, "tiny:4", "--tree", 19, "--repaired")
    assert "<svg" in coeval("draw", results, "f1", "--tree", 2, "--repaired")


@pytest.mark.thorough
def test_batches_change_no_table_and_direct_transfers_are_patched(folder, coeval):
    keys = KEYS | {"outdir": "other", "batches": 2}
    snakemake(folder, "--until", "repair_tables", "by_family", **keys)
    for name in ("families", "family_branches", "reconcile/families", "repair/transfers"):
        one, other = (folder / outdir / f"{name}.tsv" for outdir in ("results", "other"))
        assert one.read_bytes() == other.read_bytes()
    ran = jobs(snakemake(folder, "--until", "repair_tables", **keys, transfers="direct"))
    assert not ran.keys() & {"unroot", "fit", "reconcile"}
    outcomes = Counter(row["outcome"] for row in table(folder / "other/repair/families.tsv"))
    assert outcomes["redrawn"] and outcomes["repaired"]
    assert "168" in coeval("check", folder / "other")


def test_with_dates_the_first_draws_fit_and_unsequenced_copies_are_no_losses(
    tmp_path, coeval, solve
):
    (simulated := PlainSet(Design(species=8, families=24))).write(tmp_path)
    thin = min(simulated.species_tree.species)
    (tmp_path / "shares.tsv").write_text(f"species\tcompleteness\n{thin}\t0.3\n")
    to_tables(tmp_path, **KEYS | {"repair": False}, dates=True, completeness="shares.tsv")
    rows = table(tmp_path / "results/families.tsv")
    assert {row["recorded_status"] for row in rows} == {"feasible"}
    losses = sum(float(row["losses"]) for row in table(tmp_path / "results/branches.tsv"))
    assert sum(int(row["losses"]) for row in rows) / 6 == pytest.approx(losses, abs=1e-4)
    coeval("export", "results", "--given", "--outdir", "xml")
    assert sum(int(row["losses"]) for row in solve("xml")) / 6 == pytest.approx(losses, abs=1e-4)
    thinned = next(path for path in (tmp_path / "xml").iterdir() if "not_seq" in path.read_text())
    coeval("draw", thinned, "--recorded", "--transfers", "auto", "-o", "f.svg")
    assert "not sequenced" in (tmp_path / "f.svg").read_text()


def test_plain_trees_without_the_flag_are_told_of_it(tmp_path):
    write({tmp_path / "in/f.treefile": "((A_1,B_1),C_1,D_1);"})
    assert "--reconcile" in execute(coeval_run("in"), tmp_path, 1)


def one_answer(folder):
    """``coeval reconcile`` on the input of ``reconciled``."""
    shutil.copytree(folder.with_name("reconciled") / "in", folder / "in")
    shutil.copy(folder.with_name("reconciled") / "species.nwk", folder)
    flags = "--species-tree=species.nwk", "--samples=6", "--dating-sweeps=50", "--pictures=2"
    (folder / "log").write_text(execute([*COEVAL, "reconcile", "in", *flags], folder))


@pytest.fixture
def answer(once, folder):
    return once(one_answer)


def test_the_one_answer_is_what_repair_had(folder, answer):
    for name in ("branches", "transfers", "family_branches", "family_transfers"):
        assert table(answer / f"results/{name}.tsv") == table(folder / f"results/repair/{name}.tsv")
    assert table(answer / "results/dating/pairs.tsv") == table(folder / "results/dating/pairs.tsv")
    assert not (answer / "results/repair").exists()
    said = (answer / "log").read_text()
    assert "every one was verified" in said and "2 families could not be read" in said
    assert "feasible" not in said and "pairs of unrelated speciations" in said


def test_its_rows_are_those_that_the_solver_gives_for_its_histories(answer, coeval, solve):
    results = answer / "results"
    coeval("export", results, "--outdir", "histories")
    order = results / "dating/species_tree.nwk"
    back = solve("histories", "--dates", "--species-tree", order, "--transfers", "auto")
    rows = [row for row in table(results / "families.tsv") if row["verified"]]
    cells = itemgetter(*STATUS_COLUMNS, *COUNTS)
    assert sorted(map(cells, back)) == sorted(map(cells, rows)) and len(rows) == 28 * 6
    assert coeval("check", results) == "168 trees verified\n"
    assert "Every history can have happened" in coeval("explain", results, "f1")
    assert "<svg" in coeval("draw", results, "f1", "--sample", 2)
    assert "drop --repaired" in coeval("explain", results, "f1", "--repaired", status=2)


@pytest.mark.thorough
def test_the_same_keys_in_other_batches_and_from_python(answer, tmp_path):
    keys = {"input": answer / "in", "species_tree": answer / "species.nwk", "batches": 3}
    keys = KEYS | keys | {"repair": False, "time_consistent": True}
    ran = jobs(snakemake(tmp_path, "--until", "by_family", "--cores", "1", **keys))
    assert ran["draw"] == 3 and not ran.keys() & {"solve", "repair"}
    for name in ("branches", "transfers", "family_branches", "dating/ranks"):
        assert table(tmp_path / f"results/{name}.tsv") == table(answer / f"results/{name}.tsv")
    assert all(row["least_resolved"] for row in table(tmp_path / "results/species_trees.tsv"))

    trees, keys = sorted(answer.glob("in/f*")), {"samples": 3, "dating_sweeps": 20}
    found = api.reconcile(trees, answer / "species.nwk", time_consistent=True, **keys)
    keys |= {"input": answer / "in/f*", "species_tree": answer / "species.nwk", "outdir": "few"}
    to_tables(tmp_path, reconcile=True, time_consistent=True, **keys)
    assert [
        (row["family"], int(row["losses"])) for row in table(tmp_path / "few/families.tsv")
    ] == [
        (name, len(root.search_nodes(event="loss")))
        for name, histories in found.histories.items()
        for root in histories
    ]


@pytest.mark.parametrize("flag", ["--repair", "--transfers=direct"])
def test_what_the_one_answer_cannot_be_is_refused(coeval, flag):
    assert "--reconcile --repair" in coeval("reconcile", "--example", flag, status=2)
