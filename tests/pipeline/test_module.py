"""coeval within another workflow, as docs/cluster.md shows it."""

import shutil

import pytest

from coeval.resources import PLAIN_EXAMPLE
from tests.conftest import ROOT, table, write
from tests.pipeline.running import jobs, snakemake
from tests.reading.tools import samples

pytestmark = pytest.mark.thorough

COPY = """
rule mine:
    input: "theirs/families.tsv"
    output: "copy.tsv"
    shell: "cp {input} {output}"
"""


def _workflow(upstream, **config):
    config = {"input": "trees", "outdir": "theirs", "pictures": 0, **config}
    module = f"module families:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {config}\n"
    write({"Snakefile": f"{upstream}\n{module}use rule * from families as coeval_*\n{COPY}"})


def test_after_a_rule_that_makes_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"raw.nhx": samples.NHX})
    _workflow(
        'rule all:\n    input: "copy.tsv"\n'
        'rule reconcile:\n    input: "raw.nhx"\n    output: directory("trees")\n'
        '    shell: "mkdir {output}; cp {input} {output}"\n'
    )

    def rows():
        log = snakemake(tmp_path, snakefile="Snakefile", unrelated="key")
        return len(table(tmp_path / "copy.tsv")), jobs(log)["coeval_solve"]

    assert rows() == (1, 1)
    assert rows() == (1, 0)
    write({"raw.nhx": samples.NHX * 2})
    assert rows() == (2, 1)
    write({"trees/raw.nhx": samples.NHX * 3})
    shutil.rmtree(".snakemake")
    assert rows() == (3, 1)


def test_after_a_job_for_each_family(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"raw.nhx": samples.NHX, "raw.nwk": "((A,B),C);"})
    _workflow(
        'rule reconcile:\n    output: "trees/{family}.nhx"\n    shell: "cp raw.nhx {output}"\n'
        'rule species:\n    output: "sp.nwk"\n    shell: "cp raw.nwk {output}"\n',
        after=["trees/a.nhx", "trees/b.nhx", "sp.nwk"],
        species_tree="sp.nwk",
        repair=True,
    )
    snakemake(tmp_path, "--", "coeval_all", snakefile="Snakefile")
    assert [row["family"] for row in table(tmp_path / "theirs/repair/families.tsv")] == ["a", "b"]
    assert (tmp_path / "theirs/report.html").exists()


def test_after_a_rule_that_makes_plain_trees(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rule = (
        f'rule trees:\n    output: directory("trees")\n    shell: "cp -r {PLAIN_EXAMPLE} trees"\n'
    )
    _workflow(rule, reconcile=True, repair=True, samples=3)
    snakemake(tmp_path, "--", "coeval_all", snakefile="Snakefile")
    outcomes = [row["outcome"] for row in table(tmp_path / "theirs/repair/families.tsv")]
    assert outcomes == ["redrawn"] * 180
    assert "inferred from 60 families" in (tmp_path / "theirs/methods.md").read_text()
