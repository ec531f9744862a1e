"""The page in a real browser."""

import shutil
import zipfile

import pytest

from coeval.pipeline.job import Job
from coeval.pipeline.page import page as make_page
from coeval.pipeline.plan import Plan
from coeval.report import page as page_module
from coeval.resources import EXAMPLE
from tests.report.browser import CHROMIUM, opened
from tests.tools import samples
from tests.workflow.running import snakemake

needs_browser = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on the PATH")
HOSTILE = "<script>alert(1)<!--<img src=x onerror=alert(2)>"


def column(page, number):
    return page.locator(f"#families tbody td:nth-child({number})").all_inner_texts()


@needs_browser
def test_search_filter_sort_and_open(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path / "in")
    name = f"'</script>{HOSTILE}'"
    (tmp_path / f"in/{HOSTILE}.nhx").write_text(
        f"({name}[&&NHX:S=sp1],b[&&NHX:S=sp1])[&&NHX:event=speciation];"
    )
    config = {"input": "in", "genome": True, "pictures": 4}
    snakemake(tmp_path, **config)
    with opened(tmp_path / "results/report.html") as page:
        answer = page.inner_text("#answer")
        assert "25 of 37 families" in answer
        assert "23 are feasible on the given species tree" in answer
        assert "verdicts of 36; 1 could not be read" in answer
        assert page.evaluate("[...document.images].every(i => i.complete && i.naturalWidth > 0)")
        assert page.locator("details").count() == 4

        page.click("#next")
        assert page.inner_text("#count") == "26 to 37 of 37"
        page.select_option("#status", "time_conflict")
        assert column(page, 1) == ["family11", "family19", "family34"]
        page.click("th[data-column=genes]")
        page.click("th[data-column=genes]")
        sizes = list(map(int, column(page, 5)))
        assert sizes == sorted(sizes, reverse=True) != sorted(sizes)
        page.fill("#search", "FAMILY11")
        page.click("#families tbody tr")
        assert "travels back in time" in page.inner_text("dialog")
        assert page.locator("dialog img").is_visible()
        page.click("dialog button")

        page.select_option("#status", "")
        page.fill("#search", "onerror")
        page.click("#families tbody tr")
        assert page.inner_text("#title") == HOSTILE
        assert f"</script>{HOSTILE}" in page.inner_text("#detail")

    monkeypatch.setattr(page_module, "_PLAIN_BYTES", 0)
    (state,) = (tmp_path / ".snakemake/coeval").iterdir()
    (record,) = (tmp_path / "results/work").glob("run.*.json")
    make_page(Job(Plan.load(state), print), record, tmp_path / "packed.html", tmp_path / "done")
    with opened(tmp_path / "packed.html") as page:
        assert page.locator("#data[data-packed]").count() == 1
        assert page.inner_text("#count") == "1 to 25 of 37"

    snakemake(tmp_path, "--report", "report.zip", **config)
    bundled = {
        name.rpartition("/")[2] for name in zipfile.ZipFile(tmp_path / "report.zip").namelist()
    }
    assert {"families.tsv", "summary.tsv", "statuses.svg", "genome.svg", "ranks.tsv"} <= bundled


@needs_browser
def test_a_single_family_without_transfers_or_conflicts(tmp_path):
    (tmp_path / "f.nhx").write_text(samples.FORMATS["ensembl"][0])
    config = {"input": "f.nhx", "pictures": 3, "genome": True}
    assert "On one dated tree: 1 family, proven optimal" in snakemake(tmp_path, **config)
    (tmp_path / "results/plots/statuses.pdf").unlink()
    assert "rule page:" in snakemake(tmp_path, "--dry-run", **config)
    with opened(tmp_path / "results/report.html") as page:
        text = page.inner_text("main")
        assert "1 of 1 family (100.0%) is feasible" in text
        assert not any(
            word in text for word in ("suspect", "NaN", "None", "undefined", "given tree")
        )
        assert page.locator("details").count() == 1
