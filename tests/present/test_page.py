"""The page in a real browser: of coeval reconcile, of samples with repair, and of single trees."""

import re
import shlex
import shutil
import zipfile
from collections import Counter
from operator import itemgetter
from statistics import fmean
from xml.etree import ElementTree

import pytest
from ete3 import Tree
from playwright.sync_api import expect

from tests import runs
from tests.conftest import table
from tests.pipeline.running import execute, snakemake
from tests.present.browser import CHROMIUM, opened
from tests.reading.tools import samples

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on the PATH")
FAMILIES = "[data-table=families]"
_ROWS = """table => {
  const keys = [...table.tHead.rows[0].cells].map((cell) => cell.dataset.column ?? cell.innerText);
  const cells = (row) => [...row.cells].map((cell, i) => [keys[i], cell.textContent]);
  return [...table.tBodies[0].rows].map((row) => Object.fromEntries(cells(row)));
}"""
_VALUES = "all => all.map((row) => [row.dataset.branch, row.querySelector('.value').textContent])"


@pytest.fixture
def plain(once):
    return once(runs.tutorial) / "tutorial"


@pytest.fixture
def sampled(once):
    return once(runs.sampled) / "results"


@pytest.fixture
def single(once):
    return once(runs.single_trees) / "results"


@pytest.fixture(params=[runs.sampled, runs.tutorial, runs.single_trees], ids=lambda f: f.__name__)
def results(request, once):
    return once(request.param) / ("tutorial" if request.param is runs.tutorial else "results")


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


def close(page):
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_be_hidden()


def open_family(page, name):
    page.fill(f"{FAMILIES} [name=search]", name)
    page.locator(FAMILIES).get_by_role("button", name=name, exact=True).click()
    return dialog(page, name)


def test_each_number_equals_its_table(results):
    with opened(results / "report.html") as page:
        names = page.eval_on_selector_all("[data-table]", "all => all.map((x) => x.dataset.table)")
        assert {"branches", "transfers", "families"} < set(names)
        for measure in ("copies", "losses", "duplications", "transfers_in"):
            page.select_option("[name=measure]", measure)
            drawn = dict(page.eval_on_selector_all("#about-tree .row", _VALUES))
            for row in stored(results / "branches.tsv"):
                assert float(drawn[row["branch"]]) == pytest.approx(
                    float(row[measure]), 0.05, 0.051
                )
        for name in set(names) - {"families", "mended"}:
            shown = rows(page.locator(f"[data-table='{name}']"))
            right, keys = stored(results / f"{name}.tsv"), shown[0].keys() - {"species"}
            if name == "species/splits":
                right.sort(key=lambda row: float(row["support"]))
                keys.remove("branch")  # only the page has it
            assert_equal(shown, right, keys)

        assert not re.search(r"\b(NaN|None|null|undefined)\b", page.inner_text("main"))
        assert page.evaluate("[...document.images].every(i => i.complete && i.naturalWidth > 0)")


@pytest.mark.parametrize("run", [runs.sampled, runs.single_trees], ids=lambda f: f.__name__)
def test_each_number_of_an_audit_equals_its_table(once, run):
    results = once(run) / "results"
    with opened(results / "report.html") as page:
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


def test_on_paper_and_on_a_phone(results):
    with opened(results / "report.html", width=390) as page:
        page.eval_on_selector_all("details", "all => all.forEach((x) => (x.open = true))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        names = (
            "[...document.querySelectorAll('svg text')].map((x) => x.getBoundingClientRect().right)"
        )
        assert max(page.evaluate(names)) <= 390
        room = page.locator(f"{FAMILIES} .scroll")
        room.evaluate("room => (room.scrollLeft = 500)")
        assert room.locator("td").first.bounding_box()["x"] > 0
        room.locator("td button").first.click()
        page.wait_for_selector("#detail svg")
        page.locator("dialog").evaluate("dialog => (dialog.scrollTop = 5000)")
        expect(page.locator("#close")).to_be_in_viewport()
        assert page.evaluate("dialog.scrollWidth <= dialog.clientWidth")
        page.click("#close")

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
        assert page.locator("nav a").count() == page.locator("main h2").count() == 6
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
            assert sorted(int(row["sample"]) for row in listed) == [*range(8, 8 + runs.SAMPLES)]
            assert listed[0]["outcome"] == "repaired"
            assert float(detail.locator(".figures dd").nth(2).inner_text()) == pytest.approx(
                fmean(int(row["transfers"]) for row in listed), abs=0.00501
            )
            detail.get_by_role("button", name=number, exact=True).click()
            text = dialog(page, f"{name}, sample {number}").inner_text()
            assert "As recorded: time_conflict" in text
            assert f"Repaired at a cost of {repair['cost']}." in text
            assert detail.locator("svg[aria-label*=conflict], img").first.is_visible()
            commands = detail.locator("pre").inner_text().splitlines()
            close(page)

        detail = open_family(page, runs.FORMULA)
        commands += detail.locator("pre").inner_text().splitlines()
    monkeypatch.chdir(sampled)
    said = [coeval(*shlex.split(line)[1:]) for line in commands]
    assert f"{name}, sample {number}" in said[0] and "Repaired at a cost" in said[2]
    told = " ".join(said[0].split())
    assert told[told.index("As recorded: time_conflict (") :] in " ".join(text.split())
    assert said[3].startswith(f"{runs.FORMULA} ({runs.SAMPLES} samples)")


def assert_lists(page, title, folder, branch):
    lists = dialog(page, title).locator(".families").all()
    own = [r for r in stored(folder / "family_branches.tsv") if r["branch"] == branch]
    kinds = ["originations", "transfers_in"], ["losses"], ["presence"]
    for room, keys in zip(lists, kinds, strict=True):
        right = {r["family"]: r for r in own if sum(float(r[key]) for key in keys) >= 0.4999}
        assert room.locator("h3").inner_text().endswith(f": {len(right)}")
        if shown := rows(room) if right else []:
            keys = shown[0].keys() - {"description", "categories"}
            assert_equal(shown, [right[row["family"]] for row in shown], keys)
        else:
            assert room.inner_text().endswith("None.")
    assert not lists[2].locator("h3").inner_text().endswith(": 0")


def test_the_families_of_a_branch_and_of_a_route(sampled):
    with opened(sampled / "report.html") as page:
        for kind, branch in ("Ancestor", "n3"), ("Species", runs.ODD_SPECIES):
            page.click(f".row[data-branch='{branch}'] .value")
            assert_lists(page, f"{kind} {branch}", sampled, branch)
            close(page)

        page.click("details summary:has-text('Transfers after repair')")
        page.dblclick("#repair-transfers tbody tr")
        route = stored(sampled / "repair/transfers.tsv")[0]
        ends = route["donor"], route["recipient"]
        detail = dialog(page, "Transfers from {} to {}, after repair".format(*ends))
        every = stored(sampled / "repair/family_transfers.tsv")
        right = {row["family"]: row for row in every if (row["donor"], row["recipient"]) == ends}
        assert_equal(shown := rows(detail), [right[x["family"]] for x in shown], ["weight"])
        assert len(shown) == len(right) and is_equal(
            detail.locator("dd").nth(1).inner_text(), route["families"]
        )


def test_the_first_screen_of_a_run_from_plain_trees(plain):
    figures = {row["quantity"]: row["value"] for row in table(plain / "dating/summary.tsv")}
    with opened(plain / "report.html") as page:
        root, tree, events, *_, order = page.locator("#findings > li").all()
        assert root.inner_text().startswith("Root open") and "10 species" in tree.inner_text()
        assert f"{figures['likely']} of {figures['pairs']} pairs" in order.inner_text()
        losses = sum(float(row["losses"]) for row in table(plain / "branches.tsv"))
        assert f" {losses:.0f} losses" in events.inner_text()
        expect(order).to_be_in_viewport()
        expect(page.locator("#about-tree .row").last).to_be_in_viewport()
        assert not page.locator("#about-feasibility, #about-repair").count()

        for branch in ("b2", "b1"):
            page.click(f".row[data-branch={branch}] .fold")
        page.locator("[name=find]").press_sequentially("SP07")
        expect(page.locator(".row[data-branch=sp07]")).to_be_visible()
        expect(page.locator(".row[data-branch=sp01]")).to_have_count(0)
        with page.expect_download() as saved:
            page.click("[name=save]")
        assert "sp07" in "".join(ElementTree.parse(saved.value.path()).getroot().itertext())


def test_a_split_leads_to_its_branch_and_a_gene_to_its_family(plain):
    below = {r["branch"]: {*r["species"].split(",")} for r in table(plain / "branches.tsv")}
    splits = sorted(table(plain / "species/splits.tsv"), key=lambda row: float(row["support"]))
    genes = [row for row in table(plain / "genes.tsv") if "sp07_g1" in row["gene"]]
    with opened(plain / "report.html") as page:
        shown = rows(page.locator("[data-table='species/splits']"))
        for row, split in zip(shown, splits, strict=True):
            clade = below[row["branch"]]
            assert {*split["species"].split(",")} in (clade, below["b1"] - clade)

        page.fill("[name=gene]", " SP07_g1 ")
        page.keyboard.press("Enter")
        found = rows(detail := dialog(page, "Genes with “SP07_g1” in their names"))
        pair = itemgetter("family", "gene", "species")
        assert sorted(map(pair, found)) == sorted(map(pair, genes))
        assert found[0]["gene"] == min((row["gene"] for row in genes), key=len)
        detail.locator("td button").last.click()
        assert found[-1]["gene"] in dialog(page, found[-1]["family"]).inner_text()


@pytest.mark.parametrize(
    ("run", "gene", "pointer"),
    [("plain", "sp07", "See genes.tsv"), ("single", "_", "With by_gene, see genes.tsv")],
)
def test_a_table_names_the_key_that_writes_a_missing_file(request, run, gene, pointer):
    results = request.getfixturevalue(run)
    assert (results / "genes.tsv").exists() == pointer.startswith("See")
    with opened(results / "report.html") as page:
        page.fill("[name=gene]", gene)
        page.keyboard.press("Enter")
        expect(dialog(page, f"Genes with “{gene}” in their names")).to_contain_text(pointer)


def test_each_view_has_its_address_and_back_keeps_the_place(plain):
    with opened(plain / "report.html") as page:
        page.fill("[data-table=branches] [name=search]", "b1")
        assert [row["branch"] for row in rows(page.locator("[data-table=branches]"))] == ["b1"]
        page.click("#branches td button")
        place, had = page.evaluate("scrollY"), dialog(page, "Ancestor b1").locator(".families").last
        had.locator("[name=next]").click()
        had.locator("td button").first.scroll_into_view_if_needed()
        name = had.locator("td button").first.inner_text()
        inner_place = page.evaluate("dialog.scrollTop")
        had.locator("td button").first.dispatch_event("click")
        newick = next(r["newick"] for r in table(plain / "gene_trees.tsv") if r["family"] == name)
        drawn = (
            dialog(page, name).locator("svg[aria-label*=consensus] text title").all_text_contents()
        )
        assert drawn == Tree(newick).get_leaf_names()
        link = page.url
        page.mouse.wheel(0, 9000)
        expect(page.locator("#detail pre")).to_be_in_viewport()  # the wheel has come to rest
        page.go_back()
        assert dialog(page, "Ancestor b1").locator(".count").last.inner_text()
        assert had.locator("td button").first.inner_text() == name
        assert page.evaluate("dialog.scrollTop") == inner_place > 0
        page.go_back()
        expect(page.locator("dialog")).to_be_hidden()
        assert page.evaluate("scrollY") == place > 0

        page.goto("about:blank")
        page.goto(link)
        dialog(page, name)
        close(page)
        expect(page.locator("#findings")).to_be_visible()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on the PATH")
def test_print_has_every_row_or_else_the_open_family_once(plain, tmp_path):
    def printed(page):
        page.pdf(path=tmp_path / "page.pdf", prefer_css_page_size=True)
        return execute(["pdftotext", "-layout", "page.pdf", "-"], tmp_path).split("\f")

    with opened(plain / "report.html") as page:
        sheets = [sheet for sheet in printed(page) if re.search(r"^ *family\d\d +\d", sheet, re.M)]
        assert len(sheets) > 1 and all(re.search("Family +Genes", sheet) for sheet in sheets)
        assert len(re.findall(r"^ *family\d\d +\d", "".join(sheets), re.M)) == 60
        open_family(page, "family13")
        text = "".join(printed(page))
        assert text.count("Where it was present") == 1 and "coeval report" not in text


def test_with_repair_the_page_is_of_the_histories_drawn_again(once):
    results = once(runs.redrawn) / "results"
    label = next(r for r in table(results / "repair/branches.tsv") if r["branch_name"])
    with opened(results / "report.html") as page:
        assert "can have happened" not in page.inner_text("#summary")
        own = [
            r for r in stored(results / "repair/family_branches.tsv") if r["family"] == "family13"
        ]
        mean = open_family(page, "family13").locator(".figures dd").nth(2).inner_text()
        assert is_equal(mean, sum(float(row["transfers_in"]) for row in own))
        close(page)
        assert "sp04_it's (a), b:c" in open_family(page, runs.HOSTILE).text_content()
        close(page)
        assert f"{runs.HOSTILE}. Categories: E, G" in open_family(page, "family01").inner_text()
        close(page)
        page.click(f".row[data-branch={label['branch']}] .value")
        title = f"Ancestor {runs.HOSTILE} ({label['branch']})"
        assert_lists(page, title, results / "repair", label["branch"])
    own = [r for r in table(results / "repair/family_branches.tsv") if r["family"] == "family01"]
    by_category = [r for r in table(results / "repair/categories.tsv") if r["category"] == "G"]
    for key, column in ("families", "presence"), ("losses", "losses"):
        right = {r["branch"]: r[column] for r in own if float(r[column])}
        assert {r["branch"]: r[key] for r in by_category if float(r[key])} == right


def test_search_filter_sort_copy_and_back(single):
    with opened(single / "report.html") as page:
        room = page.locator(FAMILIES)
        room.locator("[name=search]").fill("TIME_conflict")
        right = [
            r["family"] for r in stored(single / "families.tsv") if "time_conflict" in r.values()
        ]
        assert [row["family"] for row in rows(room)] == right
        room.locator("[name=status]").select_option("time_conflict")
        for _ in range(2):
            room.locator("th[data-column=family]").click()
        assert [row["family"] for row in rows(room)] == ["family34", "family19", "family11"]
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
        page.keyboard.type("fam19")
        press_on("#families [data-column=family] button")
        press_on("#families td button")
        dialog(page, "fam19")
        press_on("#detail td button")
        dialog(page, re.compile("fam19, sample"))
        press_on("#back")
        expect(dialog(page, "fam19").locator("td button").first).to_be_focused()
        close(page)
        expect(page.locator("#families td button").first).to_be_focused()

        page.focus("[name=save]")
        page.keyboard.press("Tab")
        rows_shown = page.locator("#about-tree .row").count()
        page.keyboard.press("ArrowLeft")
        assert page.locator("#about-tree .row").count() == 1 < rows_shown
        for key in ("ArrowRight", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        dialog(page, re.compile("Species|Ancestor"))
        close(page)
        page.keyboard.press("Tab")
        assert not page.evaluate("document.activeElement.matches('.row')")

        page.focus("[name=find]")
        page.keyboard.type("sp3\n\n")
        dialog(page, "Species sp3")


def test_odd_names_stay_text_and_a_feasible_family_is_on_the_given_tree(single):
    with opened(single / "report.html") as page:
        assert f"</script>{runs.HOSTILE}" in open_family(page, runs.HOSTILE).inner_text()
        close(page)
        assert "travels back in time" in open_family(page, "family11").inner_text()
        titles = page.locator(".example summary").all_inner_texts()
        assert len(titles) == 4
        assert not any(title.endswith(": feasible") for title in titles)


@pytest.mark.thorough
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
        assert page.locator(".plots img, #about-tree").count() == 0
        assert page.locator("#statuses tbody tr").count() == page.locator("details").count() == 1

    snakemake(tmp_path, "--report", "report.zip", **config)
    bundled = {
        name.rpartition("/")[2] for name in zipfile.ZipFile(tmp_path / "report.zip").namelist()
    }
    assert {"families.tsv", "summary.tsv", "statuses.svg", "genome.svg", "methods.md"} <= bundled
    (tmp_path / "results/plots/statuses.pdf").unlink()
    assert "rule page:" in snakemake(tmp_path, "--dry-run", **config)
