"""What goes into a paper: ages, iTOL's files, the methods and run.json."""

import hashlib
import json
import re

import pytest
from ete3 import Tree

from coeval.io.tsv import text_of
from coeval.model.species_tree import SpeciesTree
from coeval.present.export import itol
from coeval.present.words import methods
from coeval.reading import tools
from coeval.reading.tools.species_files import SpeciesText
from tests import runs
from tests.conftest import ROOT, table


@pytest.fixture
def folder(once):
    return once(runs.sampled)


def dataset(path):
    head, _, data = path.read_text().partition("DATA\n")
    return head.splitlines(), [line.split("\t") for line in data.splitlines()]


def test_the_share_of_dated_trees_that_allow_a_route(folder):
    text = SpeciesText(folder / "dated.trees", tools.species_layout)
    trees = [*map(text.tree_of, text.pieces)]
    routes = table(folder / "results/transfers.tsv")
    for row in routes:
        donor, recipient = (
            trees[0].vertex_of[row[end].lstrip("'")] for end in ("donor", "recipient")
        )
        allows = [
            not donor or tree.time[tree.parent[donor]] < tree.time[recipient] for tree in trees
        ]
        assert float(row["allowed_share"]) == sum(allows) / runs.DATED_TREES
        assert (row["allowed"] == "true") == bool(row["oldest_age"])
    assert any(0 < float(row["allowed_share"]) < 1 for row in routes)
    assert {row["allowed"] for row in routes} == {"true", "false"}
    assert {row["allowed"] for row in table(folder / "results/repair/transfers.tsv")} == {"true"}


@pytest.mark.parametrize(("prefix", "tables"), [("", "."), ("repaired_", "repair")])
def test_itol_has_the_counts_on_the_nodes_of_its_tree(folder, prefix, tables):
    results = folder / "results"
    nodes = {node.name for node in Tree(str(results / "itol/species_tree.nwk"), 1).traverse()}
    name = dict(dataset(results / "itol/labels.txt")[1])
    assert nodes == name.keys() and runs.ODD_SPECIES in name.values()
    head, pies = dataset(results / f"itol/{prefix}events.txt")
    assert head[:2] == ["DATASET_PIECHART", "SEPARATOR TAB"]
    keys = "originations", "duplications", "transfers_in", "losses"
    counts = {
        text_of(r["branch"]): [r[k] for k in keys] for r in table(results / tables / "branches.tsv")
    }
    assert {name[row[0]]: row[3:] for row in pies} == counts
    head, arrows = dataset(results / f"itol/{prefix}transfers.txt")
    assert head[0] == "DATASET_CONNECTION" and "DRAW_ARROWS\t1" in head
    routes = [
        (text_of(r["donor"]), text_of(r["recipient"]))
        for r in table(results / tables / "transfers.tsv")
    ]
    assert [(name[row[0]], name[row[1]]) for row in arrows] == routes[: itol.MOST_ARROWS]


def test_names_that_itol_would_misread_get_distinct_ids():
    tree = SpeciesTree([-1, 0, 1, 1, 0, 4, 4], ["12", "#x", "a|b", "a b", "id_a_b", "34", "c"])
    assert itol.node_ids(tree) == ["id_12", "id__x", "id_a_b__", "id_a_b_", "id_a_b", "34", "c"]


def test_run_json_has_the_digest_of_each_input(folder):
    described = json.loads((folder / "results/run.json").read_text())
    inputs = [folder / "dated.trees", *(path for path in folder.glob("run/**/*") if path.is_file())]
    assert described["input_sha256"] == {
        str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in inputs
    }
    assert described["settings"]["by_family"] and described["format_version"] == 4


@pytest.mark.parametrize(
    ("run", "cited", "phrase"),
    [
        (runs.sampled, {methods.SLICES}, "the mean ages of 40 sampled trees"),
        (runs.single_trees, set(), "1 tree could not be read"),
        (
            runs.tutorial,
            {
                methods.JOINING,
                methods.BALANCED_LENGTH,
                methods.AMALGAMATION,
                methods.RANKING,
                methods.WEIGHTS,
                methods.ASTEROID,
                methods.AU_TEST,
            },
            "50 histories were drawn (seed 1)",
        ),
    ],
)
def test_the_methods_describe_this_run_alone(once, run, cited, phrase):
    text = min(once(run).glob("*/methods.md")).read_text()
    assert phrase in text
    listed = set(re.findall(r"^- (.*? \d{4})\.", text, re.M))
    assert listed == cited | {methods.CONSISTENCY, methods.SNAKEMAKE, methods.FDR}


def test_a_name_is_no_markdown():
    assert methods._as_text("a_b _c_ <i>\n[x](y) *") == r"a_b \_c\_ \<i\> \[x\](y) \*"


def test_the_docs_list_the_same_works():
    text = " ".join((ROOT / "docs/method.md").read_text().split())
    assert all(f"{name}. {title}" in text for name, title in methods.WORKS.items())
