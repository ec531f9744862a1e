"""No label of any figure overlaps another or is cut off, on small and large species trees."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg

from coeval.analysis.branches import BranchRow, Counts
from coeval.analysis.repair.repairer import Repairer
from coeval.analysis.species_tree.findings import Estimate, RootRow, SpeciesTask, SplitRow
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.analysis.verdicts import analyse
from coeval.model.repair import Costs, Repaired
from coeval.model.verdict import Transfers
from coeval.present.draw.branches import draw_branches
from coeval.present.draw.canvas import style
from coeval.present.draw.changes import draw_repair, draw_repairs
from coeval.present.draw.families import Histories, counts_of, draw_families
from coeval.present.draw.family import draw_family, draw_recorded
from coeval.present.draw.ranks import draw_ranks
from coeval.present.draw.species_tree import draw_species_tree
from coeval.results.branch_tables import for_the_page
from coeval.results.records import RankRange, RepairRecord, SpeciesRecord
from coeval.settings import load_settings
from coeval.simulate.history import Rates, Simulator, yule_tree
from tests.written import family_of

KIND = Transfers.DIRECT


class Labels(RendererAgg):
    """Notes the box of each text, in place of drawing it."""

    def __init__(self, figure):
        super().__init__(*figure.bbox.size, figure.dpi)
        self.texts, self.boxes = [], []
        figure.draw(self)

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
        box = x, y + descent - height, x + width, y + descent
        self.boxes.append((x - height + descent, y - width, x + descent, y) if angle else box)
        self.texts.append(s)


def repairs(sizes, counts):
    return RepairRecord(counts.tree, "", Costs(), {}, sizes, {}, events=counts)


def figures(species):
    random = Random(species)
    tree = yule_tree(species, random)
    names = [
        f"{'Bacillus_' if tree.is_leaf(x) else 'Node_'}{name}" for x, name in enumerate(tree.name)
    ]
    simulator = Simulator(tree := replace(tree, name=names), Rates(0.15, 0.3, 0.5))
    true = [simulator.history(random) for _ in range(12)]
    samples = [Histories(f"family{i}", true[i::3], 4, KIND) for i in range(3)]
    singles = [Histories(f"family{i}", [true[i]], 1, KIND) for i in range(3)]
    yield "presence", draw_families(tree, samples, "as recorded")
    yield "together", draw_families(tree, singles, "as recorded")

    counts = counts_of(Histories("all", true, 1, KIND), tree)
    yield "branches", draw_branches(for_the_page(counts))
    after = counts_of(Histories("all", true[1:], 1, KIND), tree)
    yield "repairs", draw_repairs(repairs([(1, 5), (3, 2)], after), counts.branches)

    last = species - 1
    ranks = [
        RankRange(
            random.randint(max(1, rank - 20), rank), random.randint(rank, min(last, rank + 20))
        )
        for rank in range(1, species)
    ]
    yield "ranks", draw_ranks(tree.ranked(), ranks, "95% interval")
    sides = [tree.species_below(x) for x in range(1, len(tree))]
    splits = [SplitRow(side, random.random(), 1) for side in sides]
    estimate = Estimate(tree, splits=splits, roots=[RootRow(side, 0, 0.2) for side in sides[:5]])
    yield (
        "species_tree",
        draw_species_tree(SpeciesRecord(RunTree(tree, tree), [], SpeciesTask(), estimate), {}),
    )

    settings = load_settings({})
    yield "history", draw_recorded("f", analyse(family_of(true[0]), settings), with_story=True)
    spoiled = (analyse(family_of(simulator.history(random, 0.3)), settings) for _ in range(200))
    result = next(r for r in spoiled if r.given.proof and r.family.tree.species_names)
    yield "chain", draw_recorded("f", result, with_story=True)
    yield "conflict", draw_family("f", result, result.given, with_story=True)
    repair = Repairer(tree.ranked(), Costs()).repair(result.family, KIND)
    yield "repair", draw_repair("f", Repaired(result.family, KIND, tree.ranked(), repair))


@pytest.mark.parametrize("species", [10, 36, 165])
def test_every_figure(species):
    with style():
        for name, figure in figures(species):
            labels = Labels(figure)
            left, top, right, bottom = np.array(labels.boxes).T
            assert min(left.min(), top.min()) >= 0, name
            assert right.max() <= labels.width and bottom.max() <= labels.height, name
            before = (left[:, None] < right) & (top[:, None] < bottom)
            clashes = np.argwhere(np.triu(before & before.T, 1))
            assert [(labels.texts[a], labels.texts[b]) for a, b in clashes] == [], name


def test_branches_whose_short_names_agree_keep_their_own_bars():
    names = [f"Escherichia_coli_{strain}_genomic_v1" for strain in ("K12", "O157")]
    rows = [BranchRow(name, None, 0, 0, 0, 0, 5, 0, 0, 0) for name in names]
    (axes,) = draw_repairs(repairs([], Counts(branches=rows)), []).axes
    assert [text.get_text() for text in axes.get_yticklabels()] == names
