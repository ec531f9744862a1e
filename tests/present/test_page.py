"""The page in a real browser: of samples with repair, of plain trees, and of single trees."""

import re
import shlex
import zipfile
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests import runs
from tests.conftest import table
from tests.pipeline.running import snakemake
from tests.present.browser import CHROMIUM, opened
from tests.reading.tools import samples

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on the PATH")
FAMILIES = "[data-table=families]"
_ROWS = """table => {
  const keys = [...table.tHead.rows[0].cells].map((cell) => cell.dataset.column ?? cell.innerText);
  const cells = (row) => [...row.cells].map((cell, i) => [keys[i], cell.textContent]);
  return [...table.tBodies[0].rows].map((row) => Object.fromEntries(cells(row)));
}"""


@pytest.fixture
def sampled(once):
    return once(runs.sampled) / "results"


@pytest.fixture
def single(once):
    return once(runs.single_trees) / "results"


@pytest.fixture(params=[runs.sampled, runs.tutorial, runs.single_trees], ids=lambda f: f.__name__)
def results(request, once):
    return next(once(request.param).glob("*/report.html")).parent


def stored(path):
    """Without the apostrophe that guards a formula."""
    return [{k: re.sub("^'(?=[=+@-])", "", v) for k, v in row.items()} for row in table(path)]


def rows(room):
    """Those on all pages of a table."""
    found, turn = room.locator("table").evaluate(_ROWS), room.locator("[name=next]")
    while turn.count() and turn.get_attribute("aria-disabled") == "false":
        turn.dispatch_event("click")
        found += room.locator("table").evaluate(_ROWS)
    return found


def is_equal(shown, cell):
    """As far as the page rounds."""
    if shown in (cell, {"true": "yes", "false": "no"}.get(cell)):
        return True
    scale = 100 if shown.endswith("%") else 1
    return abs(float(shown.strip("%").replace(",", "")) - scale * float(cell)) <= 0.00501


def assert_equal(shown, expected, keys=None):
    assert len(shown) == len(expected)
    for row, right in zip(shown, expected, strict=True):
        assert all(is_equal(row[key], str(right[key])) for key in keys or row), (row, right)


def dialog(page, title):
    expect(page.locator("dialog[open] #title")).to_have_text(title)
    return page.locator("#detail")


def open_family(page, name):
    page.fill(f"{FAMILIES} [name=search]", name)
    page.locator(FAMILIES).get_by_role("button", name=name, exact=True).click()
    return dialog(page, name)


def test_each_number_equals_its_table(results):
    with opened(results / "report.html") as page:
        names = page.eval_on_selector_all("[data-table]", "all => all.map((x) => x.dataset.table)")
        assert {"branches", "transfers", "families"} < set(names)
        for name in set(names) - {"families", "mended"}:
            shown = rows(page.locator(f"[data-table='{name}']"))
            assert_equal(shown, stored(results / f"{name}.tsv"), shown[0].keys() - {"species"})

        summary = [r for r in table(results / "summary.tsv") if r["by"] == "overall"]
        counts = {(r["column"], r["status"]): r for r in summary}
        statuses = page.locator("#statuses").evaluate(_ROWS)
        assert {row["Status"] for row in statuses} == {
            r["status"] for r in summary[:18] if float(r["families"])
        }
        for row in statuses:
            for column in ("status", "given_status", "recorded_status"):
                assert is_equal(row[column], counts[column, row["Status"]]["families"])
        strictest = float(counts["recorded_status", "feasible"]["share"])
        assert f"{strictest:.1%}" in page.inner_text("#answer strong")

        shown, trees = rows(page.locator(FAMILIES)), stored(results / "families.tsv")
        if "samples" not in shown[0]:
            assert_equal(shown, trees)
        for row, right in zip(shown, stored(results / "samples.tsv"), strict=False):
            own = [int(tree["transfers"]) for tree in trees if tree["family"] == row["family"]]
            right |= {
                f"{k}status_percent": right[f"{k}feasible_share"]
                for k in ("", "given_", "recorded_")
            }
            right["transfers"] = sum(own) / len(own)
            assert_equal([row], [right], row.keys() & right.keys())
        assert not re.search(r"\b(NaN|None|null|undefined)\b", page.inner_text("main"))
        assert page.evaluate("[...document.images].every(i => i.complete && i.naturalWidth > 0)")


def test_on_paper_and_on_a_phone(results):
    with opened(results / "report.html", width=390) as page:
        page.eval_on_selector_all("details", "all => all.forEach((x) => (x.open = true))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        scales = "[...document.images].map((i) => i.getBoundingClientRect().width / i.naturalWidth)"
        assert min(page.evaluate(scales)) > 0.98  # the smallest text has 7 points, or 9 pixels

        page.set_viewport_size({"width": round((210 - 2 * 14) / 25.4 * 96), "height": 1000})
        page.emulate_media(media="print")
        cut = """[...document.querySelectorAll("main :is(td, th, img)")].filter((x) =>
            x.scrollWidth > x.clientWidth + 1 || x.getBoundingClientRect().right > innerWidth + 1
        ).map((x) => x.textContent || x.alt)"""
        assert page.evaluate(cut) == []


def test_the_story_of_a_sampled_run(sampled, coeval, monkeypatch):
    trees, repairs = stored(sampled / "families.tsv"), stored(sampled / "repair/families.tsv")
    changed = Counter(row["family"] for row in repairs if row["outcome"] == "repaired")
    with opened(sampled / "report.html") as page:
        assert page.locator("nav a").count() == page.locator("main h2").count() == 7
        assert re.search("be indirect .* model of .*auto chose", page.inner_text("#kind"))
        told = f"{changed.total()} of {len(trees)} histories, in {len(changed)} families, needed"
        assert told in page.inner_text("#answer")
        mended = rows(page.locator("[data-table=mended]"))
        assert {row["family"]: int(row["repaired"]) for row in mended} == changed
        assert any(row["removed"] for row in mended)

        bad = [
            (t, r)
            for t, r in zip(trees, repairs, strict=True)
            if t["recorded_status"] == "time_conflict"
        ]
        assert len(bad) > 10
        for tree, repair in bad:
            name, number = tree["family"], re.search(r"(\d+)\.xml", tree["source"])[1]
            listed = rows(detail := open_family(page, name))
            assert [int(row["sample"]) for row in listed] == [*range(8, 8 + runs.SAMPLES)]
            detail.get_by_role("button", name=number, exact=True).click()
            text = dialog(page, f"{name}, sample {number}").inner_text()
            assert "As recorded: time_conflict" in text
            assert f"Repaired at a cost of {repair['cost']}." in text
            assert detail.locator("svg[aria-label*=conflict], img").first.is_visible()
            commands = detail.locator("pre").inner_text().splitlines()
            page.keyboard.press("Escape")

        detail = open_family(page, runs.FORMULA)
        commands += detail.locator("pre").inner_text().splitlines()
    monkeypatch.chdir(sampled)
    said = [coeval(*shlex.split(line)[1:]) for line in commands]
    assert f"{name}, sample {number}" in said[0] and "Repaired at a cost" in said[2]
    assert said[3].startswith(f"{runs.FORMULA} ({runs.SAMPLES} samples)")


def test_the_families_of_a_branch_and_of_a_route(sampled):
    with opened(sampled / "report.html") as page:
        for branch in ("n3", runs.ODD_SPECIES):
            page.click(f".row[data-opens=branches][data-branch='{branch}']")
            lists = dialog(page, f"Branch {branch}").locator("section").all()
            own = [r for r in stored(sampled / "family_branches.tsv") if r["branch"] == branch]
            kinds = ["presence"], ["originations", "transfers_in"], ["losses"]
            for room, keys in zip(lists, kinds, strict=True):
                right = {r["family"]: r for r in own if sum(float(r[key]) for key in keys) >= 0.5}
                assert room.locator("h3").inner_text().endswith(f": {len(right)}")
                shown = rows(room) if right else []
                assert_equal(shown, [right[row["family"]] for row in shown])
            assert not lists[0].locator("h3").inner_text().endswith(": 0")
            page.keyboard.press("Escape")

        page.click("details summary:has-text('Transfers after repair')")
        page.click("#repair-transfers tbody tr")
        route = stored(sampled / "repair/transfers.tsv")[0]
        ends = route["donor"], route["recipient"]
        shown = rows(dialog(page, "Transfers from {} to {}, after repair".format(*ends)))
        every = stored(sampled / "repair/family_transfers.tsv")
        right = [row for row in every if (row["donor"], row["recipient"]) == ends]
        assert_equal(shown, sorted(right, key=lambda row: -float(row["weight"])))


def test_a_run_from_plain_trees(once):
    results = once(runs.tutorial) / "tutorial"
    figures = {row["quantity"]: row["value"] for row in table(results / "dating/summary.tsv")}
    with opened(results / "report.html") as page:
        assert "inferred from 60 families: 10 species" in page.inner_text("#estimated")
        assert "root of the species tree has a support of only" in page.inner_text("#warnings")
        assert page.get_by_alt_text("The rooted species tree").is_visible()
        assert page.inner_text("#dating").startswith(f"{figures['likely']} of {figures['pairs']} ")
        assert page.locator("#about-branches #repair-branches").is_visible()
        assert page.locator("#about-transfers #repair-transfers").is_visible()
        open_family(page, "family01").get_by_role("button", name="2", exact=True).click()
        assert "is a new draw" in dialog(page, "family01, sample 2").inner_text()


def test_search_filter_sort_copy_and_back(single):
    with opened(single / "report.html") as page:
        room = page.locator(FAMILIES)
        room.locator("[name=search]").fill("TIME_conflict")
        right = [
            r["family"] for r in stored(single / "families.tsv") if "time_conflict" in r.values()
        ]
        assert [row["family"] for row in rows(room)] == right
        room.locator("[name=status]").select_option("time_conflict")
        room.locator("th[data-column=genes]").click()
        chosen = rows(room)
        assert {row["family"] for row in chosen} == {"family11", "family19", "family34"}
        sizes = [int(row["genes"]) for row in chosen]
        assert sizes == sorted(sizes, reverse=True) != sorted(sizes)

        page.click("nav a >> nth=0")
        page.goto((single / "run.json").as_uri())
        for _ in range(2):
            page.go_back()
            expect(room.locator("[name=status]")).to_have_value("time_conflict")
            assert rows(room) == chosen

        room.locator("[name=status]").select_option("")
        room.locator("[name=search]").fill("sum(1)")
        page.evaluate(
            "addEventListener('copy', (e) => (copied = e.clipboardData.getData('text/plain')))"
        )
        room.locator("[name=copy]").click()
        (copied,) = table(page.evaluate("copied"))
        assert (copied["Family"], copied["Genes"]) == (f"'{runs.FORMULA}", "2")


def test_the_keyboard_alone(sampled):
    with opened(sampled / "report.html") as page:

        def press_on(selector):
            for _ in range(60):
                page.keyboard.press("Tab")
                if page.evaluate("s => document.activeElement.matches(s)", selector):
                    page.keyboard.press("Enter")
                    return
            pytest.fail(f"Tab does not reach {selector}")

        press_on("nav [href='#about-families']")
        press_on(f"{FAMILIES} [name=search]")
        page.keyboard.type("fam1")
        press_on("#families [data-column=family] button")
        page.keyboard.press("Enter")
        press_on("#families td button")
        dialog(page, "fam19")
        press_on("#detail td button")
        dialog(page, "fam19, sample 8")
        page.keyboard.press("Enter")  # on Back
        dialog(page, "fam19")
        page.keyboard.press("Escape")
        expect(page.locator("#families td button").first).to_be_focused()


def test_odd_names_stay_text_and_a_feasible_family_is_on_the_given_tree(single):
    with opened(single / "report.html") as page:
        assert f"</script>{runs.HOSTILE}" in open_family(page, runs.HOSTILE).inner_text()
        page.keyboard.press("Escape")
        assert "travels back in time" in open_family(page, "family11").inner_text()
        titles = page.locator(".example summary").all_inner_texts()
        assert len(titles) == 4
        assert not any(title.endswith(": feasible") for title in titles)


def test_a_single_family_without_a_tree_or_a_conflict(tmp_path):
    (tmp_path / "f.nhx").write_text(samples.FORMATS["ensembl"][0])
    config = {"input": "f.nhx", "pictures": 3, "genome": True}
    assert "On one dated tree, in results/genome: 1 family, proven optimal" in snakemake(
        tmp_path, **config
    )
    with opened(tmp_path / "results/report.html") as page:
        text = page.inner_text("main")
        assert "1 of 1 family (100.0%) can have happened on some dated species tree" in text
        assert not any(word in text for word in ("suspect", "NaN", "None", "given tree"))
        assert page.locator(".plots img").count() == 0
        assert page.locator("#statuses tbody tr").count() == page.locator("details").count() == 1

    snakemake(tmp_path, "--report", "report.zip", **config)
    bundled = {
        name.rpartition("/")[2] for name in zipfile.ZipFile(tmp_path / "report.zip").namelist()
    }
    assert {"families.tsv", "summary.tsv", "statuses.svg", "genome.svg", "methods.md"} <= bundled
    (tmp_path / "results/plots/statuses.pdf").unlink()
    assert "rule page:" in snakemake(tmp_path, "--dry-run", **config)
