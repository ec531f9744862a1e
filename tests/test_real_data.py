"""Other people's files, with answers computed elsewhere. Skipped where they are absent."""

import re
import shutil
from pathlib import Path

import pytest

from tests.conftest import shared, table, unpack

SETS = {
    "generax-paramecium": [],
    "generax-plants": [],
    "ranger-sarbecovirus": [],
    "notung-cyanobacteria": [],
    "ale-K00319": [],
    "ale-simulated": [],
    "orthofinder-colletotrichum": [],
    "asymmetree-simulated": ["--species-tree", "asymmetree-simulated/species.nwk"],
    "ensembl-five-species": ["--species-tree", "ensembl-five-species/Species.nwk"],
}
WITHOUT_TRANSFERS = ("orthofinder-colletotrichum", "ensembl-five-species")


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


@pytest.mark.parametrize(
    ("name", "transfers"),
    [(name, "direct") for name in SETS]
    + [(name, "indirect") for name in SETS if name not in WITHOUT_TRANSFERS],
)
def test_archive(solve, tmp_path, name, transfers):
    unpack(name, tmp_path)
    assert_as_expected(solve(name, "--transfers", transfers, *SETS[name]), name, transfers)


@pytest.mark.parametrize("transfers", ["direct", "indirect"])
def test_samples(solve, transfers):
    listed = {row["source"] for row in table(shared("data/expected/samples.tsv"))}
    rows = solve(shared("data/samples"), "--transfers", transfers)
    chosen = [row for row in rows if row["source"].partition("samples/")[2] in listed]
    assert_as_expected(chosen, "samples", transfers, given=False)
    refused = {Path(row["source"]).name for row in rows if row["status"] == "unreadable"}
    assert refused == {"tree.tree", "apaf.xml"}  # transfers without a direction; no events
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
