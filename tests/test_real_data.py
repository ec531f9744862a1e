"""Other people's files, with answers computed elsewhere. Skipped where they are absent."""

import csv
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest

from coeval.model.family import FamilyTree
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from coeval.solver.fast.solve import FastSolver
from tests.conftest import shared, table, unpack
from tests.pipeline.running import coeval_run, execute

pytestmark = pytest.mark.thorough

SETS = {
    "generax-paramecium": [],
    "generax-plants": [],
    "ranger-sarbecovirus": [],
    "notung-cyanobacteria": [],
    "ale-K00319": [],
    "alerax-runs": [],
    "generax-runs": [],
    "eccetera-cyanobacteria": [],
    "ranger-dated-cyanobacteria": [],
    "ale-simulated": [],
    "orthofinder-colletotrichum": [],
    "asymmetree-simulated": ["--species-tree", "asymmetree-simulated/species.nwk"],
    "ensembl-five-species": ["--species-tree", "ensembl-five-species/Species.nwk"],
}
LARGEST = ("ale-K00319", "ale-simphy", "ale-birth-death", "ale-simulated", "generax-paramecium")
LARGEST += ("orthofinder-colletotrichum", "asymmetree-simulated", "ranger-sarbecovirus")
LARGEST += ("ensembl-five-species", "eccetera-cyanobacteria")
WITHOUT_TRANSFERS = ("orthofinder-colletotrichum", "ensembl-five-species")
WITH_PLACES = [n for n in SETS if n not in (*WITHOUT_TRANSFERS, "asymmetree-simulated")]


def each(names):
    marks = {name: [pytest.mark.thorough] * (name in LARGEST) for name in names}
    return pytest.mark.parametrize("name", [pytest.param(n, marks=m) for n, m in marks.items()])


def assert_as_expected(rows, name, transfers, given=True):
    ending = "_indirect" * (transfers == "indirect")
    columns = {key: key for key in ("tree", "genes", "duplications", "transfers")}
    columns |= {key: key + ending for key in ("status", "given_status")[: 1 + given]}
    expected = table(shared(f"data/expected/{name}.tsv"))
    got = [[row["source"].partition(f"{name}/")[2], *map(row.get, columns)] for row in rows]
    assert sorted(got) == sorted(
        [row["source"], *map(row.get, columns.values())] for row in expected
    )
    assert {row["verified"] for row in rows} == {"true"}
    recorded = {source: row["recorded_status"] for (source, *_), row in zip(got, rows, strict=True)}
    for row in table(shared("data/expected/recorded.tsv")):
        assert row["set"] != name or recorded[row["source"]] == row["recorded_status" + ending]


def duplications_of_orthofinder(folder, results):
    """By branch, in the families that fit: ours, and those that OrthoFinder lists."""
    fit = {r["family"] for r in table(results / "families.tsv") if r["given_status"] == "feasible"}
    csv.field_size_limit(2**30)
    listed = table(next(folder.rglob("Duplications.tsv")))
    theirs = Counter(row["Species Tree Node"] for row in listed if row["Orthogroup"] in fit)
    ours = {row["branch"]: int(row["duplications"]) for row in table(results / "branches.tsv")}
    return +Counter(ours), theirs


@each(SETS)
def test_archive(solve, tmp_path, name):
    unpack(name, tmp_path)
    to_the_page = name == "generax-plants"
    rest = ["--pictures=3"] if to_the_page else ["--", "--until", "aggregate"]
    execute(coeval_run(name, *SETS[name], *rest), tmp_path)
    if to_the_page:
        page = (tmp_path / "results/report.html").read_text()
        assert "of 38 families" in page and page.count('class="example"') == 3
    assert_as_expected(table(tmp_path / "results/families.tsv"), name, "direct")
    if name.startswith("orthofinder"):
        ours, theirs = duplications_of_orthofinder(tmp_path / name, tmp_path / "results")
        assert ours == theirs
    if name not in WITHOUT_TRANSFERS:
        assert_as_expected(solve(name, "--transfers", "indirect", *SETS[name]), name, "indirect")


@each([*WITH_PLACES, "ale-simphy", "ale-birth-death"])
def test_no_label_or_triplet_conflict_on_the_tools_own_tree(tmp_path, name):
    folder = unpack(name, tmp_path)
    config = {"input": str(folder), "suspects": False, "least_resolved": False}
    families = [f for f in read_inputs(load_settings(config)) if isinstance(f, FamilyTree)]
    assert_fit_their_own_trees(families)


def test_nor_in_the_single_files_that_have_places():
    folder = shared("data/samples")
    families = [*read_inputs(load_settings({"input": str(folder)}))]
    for path in folder.rglob("*species*.json"):
        families += read_inputs(load_settings({"input": str(path.parent), "species_tree": path}))
    placed = [f for f in families if isinstance(f, FamilyTree) and f.history and f.tool_transfers]
    assert {"ALE", "AsymmeTree", "Notung", "ecceTERA"} <= {family.tool for family in placed}
    assert_fit_their_own_trees(placed)


def assert_fit_their_own_trees(families):
    assert families
    for family in families:
        assert family.history is not None, family.source
        if family.tree.species_names:
            solver = FastSolver(family.tree, family.tool_transfers, suspects=False)
            status = solver.on(family.species_tree.restrict(family.tree.species_names)).status
            assert status in ("feasible", "time_conflict"), family.source


@pytest.mark.parametrize("transfers", ["direct", "indirect"])
def test_samples(solve, transfers):
    listed = {row["source"] for row in table(shared("data/expected/samples.tsv"))}
    rows = solve(shared("data/samples"), "--transfers", transfers)
    chosen = [row for row in rows if row["source"].partition("samples/")[2] in listed]
    assert_as_expected(chosen, "samples", transfers, given=False)
    refused = {Path(row["source"]).name for row in rows if row["status"] == "unreadable"}
    assert refused == {"tree.tree"}  # its transfers have no direction
    for row in rows:
        if "ale-dated" in row["source"]:
            stated = re.search(r"Total \t(\d+)\t(\d+)\t(\d+)", Path(row["source"]).read_text())
            assert (row["duplications"], row["transfers"], row["losses"]) == stated.groups()


def test_generax_nhx_gives_the_rows_of_its_xml(solve, tmp_path):
    folder = unpack("generax-plants", tmp_path)
    (tmp_path / "nhx").mkdir()
    for path in folder.glob("*.nhx"):
        shutil.copy(path, "nhx")
    from_nhx = solve("nhx", "--species-tree", min(folder.glob("*.xml")))
    assert len(from_nhx) == 38
    aside = {"source": "", "losses": ""}
    for ours, theirs in zip(from_nhx, solve(folder), strict=True):
        assert ours | aside == theirs | aside
        text = (folder / f"{ours['family']}_eventCounts.txt").read_text()
        counts = dict(line.split(":") for line in text.split())
        assert (ours["duplications"], ours["transfers"]) == (counts["D"], counts["T"])
