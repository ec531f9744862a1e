import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from coeval.analysis.verdicts import analyse
from coeval.model.family import FamilyTree
from coeval.present.draw.canvas import style
from coeval.present.draw.family import draw_family
from coeval.present.page.survey import SuspectSpecies
from coeval.reading.tools import nhx
from coeval.results.rows import Row, Suspect
from coeval.settings import load_settings
from tests import trees
from tests.conftest import write
from tests.pipeline.running import execute


def texts(svg):
    return [e.text for e in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_no_text_overlaps_or_is_cut_off():
    settings, statuses = load_settings({}), set()
    for random in trees.seeded(24):
        names = [f"Species_{i}" for i in range(random.choice([5, 30]))]
        tree = trees.random_genes(random, names, random.choice([5, 12, 200]))
        result = analyse(
            FamilyTree("f", 1, tree, trees.random_species_tree(random, names).undated()), settings
        )
        verdict = random.choice([result.alone, result.given])
        statuses.add(verdict.status)
        with style():
            figure = draw_family("f", result, verdict, with_story=True)
            renderer = FigureCanvasAgg(figure).get_renderer()
            boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
        assert all(figure.bbox.contains(*b.p0) and figure.bbox.contains(*b.p1) for b in boxes)
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert len(statuses) >= 3


def test_a_deep_conflict_is_collapsed(coeval):
    text = "D(" * 3000 + trees.ALGORITHM_2_FAILS + ",E)" * 3000
    write({"f.nhx": nhx.write(trees.genes(f"D({text},S(A,C,>S(A,C)))"))})
    assert len(texts(coeval("draw", "f.nhx"))) < 80


@pytest.mark.parametrize("event", ["speciation", "duplication"])
def test_names_stay_text(coeval, event):
    genes = "'<script>'[&&NHX:S='$a^$'],'$\\frac$ 語'[&&NHX:S='$a^$']"
    write({"f.nhx": f"({genes})[&&NHX:event={event}];"})
    drawn = texts(coeval("draw", "f.nhx"))
    assert any(text.startswith("<script>") for text in drawn)
    assert any(text.startswith("$\\frac$ 語") for text in drawn)


def test_formats(coeval):
    write({"f.nhx": nhx.write(trees.genes(trees.ONE_OF_THREE)), "sp": "(((A,B),C),D);"})
    for name, magic in (("a.pdf", b"%PDF"), ("a.png", b"\x89PNG"), ("a.svg", b"<?xml")):
        coeval("draw", "f.nhx", "--output", name)
        assert Path(name).read_bytes().startswith(magic)
    assert "suspect transfer" in texts(coeval("draw", "f.nhx", "--given", "--species-tree", "sp"))
    assert ".svg, .pdf or .png" in coeval("draw", "f.nhx", "-o", "a.gif", status=2)
    assert "no given species tree" in coeval("draw", "f.nhx", "--given", status=2)


def test_a_zone_of_n_species_counts_one_nth_for_each():
    suspects = [Suspect("alone", donor=["A", "B"], recipient=["A"])]
    suspects.append(Suspect("given", donor=["C"], recipient=["C"]))
    blame = SuspectSpecies()
    blame.add(Row("f", 1, "time_conflict", weight=0.5, suspect_rows=suspects))
    assert blame.table().to_dict() == {
        "donor": {"A": 0.25, "B": 0.25},
        "recipient": {"A": 0.5, "B": 0.0},
    }


def test_names_that_the_usual_font_lacks_get_another_or_one_warning(tmp_path):
    """Matplotlib brings a font with the first name's letter. No font has the second's."""
    for species, warnings in (("\N{SCRIPT SMALL G}", 0), ("\U00030edd\U00030ede", 1)):
        (tmp_path / "f.nwk").write_text(f"(({species}_1,B_1)S,C_1)S;", encoding="utf-8")
        draw = [sys.executable, "-m", "coeval", "draw", "f.nwk", "--species-pattern", "(.*)_"]
        said = execute([*draw, "-o", "f.png"], tmp_path)
        assert len(said.splitlines()) == said.count("no installed font has") == warnings
