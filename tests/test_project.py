"""Lists that stand in several places agree."""

import ast
import os
import re
import tomllib
from dataclasses import fields
from zipfile import ZipFile

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder

from coeval.analysis.branches import CategoryRow
from coeval.analysis.dating.dates import PairRow, RankRow
from coeval.analysis.species_tree.findings import RootRow, SplitRow, StabilityRow
from coeval.errors import InputError
from coeval.pipeline.jobs.tables import ANNOTATION_COLUMNS
from coeval.present.export import vertex_table as table
from coeval.reading.tools import TOOLS
from coeval.results import branch_tables as counts
from coeval.results import by_family, rows
from coeval.results import genome_tables as genome
from coeval.results import repair_records as repair
from coeval.results.family_tables import SUMMARY_COLUMNS
from coeval.results.gene_tables import GENE_COLUMNS, PAIR_COLUMNS
from coeval.results.reconcile_tables import LIKELIHOOD_COLUMNS, RateRow
from coeval.settings import Settings, load_settings, schema
from tests.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("path", "more"),
    [("environment.yml", {"pytest>=8", "-e ."}), ("workflow/envs/coeval.yaml", set())],
)
def test_conda_gets_every_dependency(path, more):
    *conda, pip = yaml.safe_load((ROOT / path).read_text())["dependencies"]
    listed = {re.sub("-(minimal|base)|^python-", "", name) for name in (*conda, *pip["pip"])}
    assert listed == {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", *more}


def test_the_wheel_carries_the_package_and_every_script(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    names = set(ZipFile(wheel).namelist())
    assert {"coeval/__init__.py", "coeval/_bundled/Snakefile"} <= names
    scripts = {name for name in names if name.startswith("coeval/_bundled/scripts/")}
    assert scripts == {f"coeval/_bundled/scripts/{x.name}" for x in ROOT.glob("scripts/*.py")}


def test_the_config_file_holds_the_defaults():
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    assert load_settings(config) == load_settings({})
    assert (
        {*config, "relative_to"}
        == set(schema()["properties"])
        == {f.name for f in fields(Settings)}
    )


def test_the_docs_name_every_key_and_column():
    keys = (ROOT / "config/README.md").read_text()
    assert all(f"`{key}`" in keys for key in schema()["properties"])
    text = "".join((ROOT / "docs" / name).read_text() for name in os.listdir(ROOT / "docs"))
    columns = [*rows.FAMILY_COLUMNS, *rows.TREE_COLUMNS, *rows.SUSPECT_COLUMNS, *SUMMARY_COLUMNS]
    columns += [
        *genome.FAMILY_COLUMNS,
        *genome.RankRow._fields,
        *genome.PairRow._fields,
        *table.COLUMNS,
    ]
    columns += [*RankRow._fields, *PairRow._fields]
    columns += [*repair.FAMILY_COLUMNS, *repair.CHANGE_COLUMNS]
    columns += [*counts.BRANCH_COLUMNS, *counts.TRANSFER_COLUMNS]
    columns += [*RateRow._fields, *LIKELIHOOD_COLUMNS, *by_family.BRANCH_COLUMNS]
    columns += [*SplitRow._fields, *RootRow._fields, *StabilityRow._fields]
    columns += [*GENE_COLUMNS, *PAIR_COLUMNS, *CategoryRow._fields, *ANNOTATION_COLUMNS]
    assert [column for column in columns if f"`{column}`" not in text] == []


def test_the_walk_through_shows_what_coeval_prints(coeval, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert (
        coeval("explain", "config/example/family11.nhx") in (ROOT / "docs/conflicts.md").read_text()
    )


def test_the_examples_are_what_the_makefile_simulates(coeval, tmp_path):
    for recipe in re.findall(r"coeval (simulate .*\n.*)", (ROOT / "Makefile").read_text()):
        coeval(*recipe.replace("\\", "").split())
    made, kept = (
        {p.relative_to(top): p.read_text() for p in top.glob("config/*example/**/*.*")}
        for top in (tmp_path, ROOT)
    )
    assert made == kept


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"transfer": "direct"}, "'transfer' is not a config key; did you mean 'transfers'"),
        (
            {"transfers": "Direkt"},
            "transfers cannot be 'Direkt'; it must be one of direct, indirect",
        ),
        ({"batches": 0}, "batches cannot be 0; it must be auto, per_family or a whole number"),
        ({"batches": "each"}, "batches cannot be 'each'"),
        ({"genome": "maybe"}, "genome cannot be 'maybe'; it must be true or false"),
        ({"input": []}, "input cannot be"),
        ({"species_pattern": "a_"}, "has no group"),
        ({"species_pattern": "(a"}, "no regular expression"),
    ],
)
def test_a_bad_config_gets_a_plain_message(config, message):
    with pytest.raises(InputError, match=message):
        load_settings(config)


def test_values_as_a_command_line_gives_them():
    settings = load_settings(
        {"input": 2024, "genome": "True", "batches": "7", "species_tree": "None"}
    )
    assert (settings.input, settings.genome, settings.batches) == (("2024",), True, 7)
    assert settings.species_tree == "none"


def test_only_the_tools_package_knows_a_tool():
    """Comments and messages may name one. Code may neither import it nor compare with its name."""
    package = ROOT / "scripts/coeval"
    general = {"nhx", "tool", "species_files"}
    names = {text.lower() for t in TOOLS for text in (t.name, *(r.format for r in t.readers))}
    modules = {path.stem for path in (package / "reading/tools").glob("*.py")} - general
    for path in set(package.rglob("*.py")) - set((package / "reading/tools").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("coeval.reading.tools"):
                assert modules.isdisjoint([*node.module.split("."), *(a.name for a in node.names)])
            elif isinstance(node, ast.Compare | ast.MatchValue):
                texts = (n.value for n in ast.walk(node) if isinstance(n, ast.Constant))
                assert names.isdisjoint(str(text).lower() for text in texts), path


def test_every_link_in_the_docs_leads_somewhere():
    for page in (ROOT / "README.md", ROOT / "config/README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            titles = re.findall(r"^#+ (.*)", (page.parent / (name or page.name)).read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert not anchor or anchor in anchors, (page.name, name, anchor)
