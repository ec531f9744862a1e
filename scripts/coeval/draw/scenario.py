"""A gene tree inside its dated species tree."""

from bisect import bisect_left
from collections import Counter, defaultdict

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from coeval.draw.canvas import BLUE, GREY, INK, MARKERS, PALE, RED, Canvas, Point, label, width_of
from coeval.errors import InputError
from coeval.explain.names import counted
from coeval.export.history import History, Kind, spell_out
from coeval.model.gene_tree import GeneTree
from coeval.model.verdict import Scenario

MOST_STEPS = 20_000
_NAMED_GENES = 60
_TOP, _GAP = 22, 9
_MEANING = {Kind.DUPLICATION: "duplication", Kind.LOSS: "loss", Kind.SPECIATION: "speciation"}


def draw_scenario(tree: GeneTree, scenario: Scenario, title: str) -> Figure:
    history = spell_out(tree, scenario)
    if len(history.steps) > MOST_STEPS:
        raise InputError(
            f"the history has more than {MOST_STEPS:,} events, too many to draw; use coeval export"
        )
    canvas, layout = Canvas(), _Layout(history)
    canvas.text(0, 0, label(title, 90), 10, weight="bold")
    canvas.axes.add_collection(PolyCollection(layout.tubes(), facecolors=PALE, edgecolors=PALE))
    key = _lineages(canvas, history, layout)
    _names(canvas, history, layout)
    y = max(canvas.bottom, layout.bottom) + 12
    canvas.key(0, y, key)
    note = "Time runs from left to right. Distances show one possible order of events, not dates."
    canvas.text(0, y + 15, note, color="#5F5F5F")
    return canvas.finish()


class _Layout:
    """Each species edge is a tube, with a lane for each gene copy that ends in it or leaves it."""

    def __init__(self, history: History) -> None:
        self.tree, steps = history.species_tree, history.steps
        assert self.tree.time is not None
        self.named = sum(step.kind == Kind.GENE for step in steps) <= _NAMED_GENES
        self.lane = 11.0 if self.named else 4.5

        staying = defaultdict(list)
        for i, step in enumerate(steps):
            above = step.lineage.parent
            if (
                i
                and steps[above].kind != Kind.SPECIATION
                and not (step.lineage.arrived or step.lineage.outside)
            ):
                staying[above].append(i)
        self.lanes = Counter[int]()
        row: dict[int, float] = {}
        for i, step in enumerate(steps):
            if i not in staying and not step.lineage.outside:
                row[i] = self.lanes[step.lineage.branch]
                self.lanes[step.lineage.branch] += 1
        for i in sorted(staying, reverse=True):
            row[i] = (row[staying[i][0]] + row[staying[i][-1]]) / 2
        self.fork = min(30, max(14 if len(self.tree) < 50 else 8, 2 * max(self.lanes.values())))
        self._place_times(history, self.tree.time)
        self._place_tubes()

        self.at: list[Point] = []
        for i, step in enumerate(steps):
            top, bottom = self.span(step.lineage.branch)
            if step.lineage.outside:
                above = step.lineage.parent
                y = self.at[above][1] if steps[above].lineage.outside else bottom + _GAP / 2
            else:
                y = (top + bottom) / 2 + self.lane * (
                    row[i] - (self.lanes[step.lineage.branch] - 1) / 2
                )
            self.at.append((self.x[step.time], y))

    def _place_times(self, history: History, dates: list[float]) -> None:
        """Every event gets a column of its own, in the order of time."""
        splits, steps = sorted(set(dates)), history.steps
        self.x: dict[float, float] = {}
        between = defaultdict(list)
        for time in sorted({step.time for step in steps} - set(splits)):
            between[bisect_left(splits, time)].append(time)
        events = [len(between[i]) for i in range(len(splits))]
        step_width = max(3.0, min(22.0, 380 / (sum(events) + 1)))
        x = 0.0
        for i, split in enumerate(splits):
            for time in between[i]:
                self.x[time] = x = x + step_width
            self.x[split] = x = x + max(4.0, 160 / len(splits))
            x += self.fork

    def _place_tubes(self) -> None:
        tree = self.tree
        self._half = [max(self.lanes[x] * self.lane + 4, 12) / 2 for x in range(len(tree))]
        height = [0.0] * len(tree)
        for x in reversed(range(len(tree))):
            height[x] = max(2 * self._half[x] + _GAP, sum(height[y] for y in tree.children[x]))
        top: list[float] = [_TOP] * len(tree)
        for x, below in enumerate(tree.children):
            y = top[x] + (height[x] - sum(height[c] for c in below)) / 2
            for c in below:
                top[c], y = y, y + height[c]
        self._middle = [top[x] + height[x] / 2 for x in range(len(tree))]
        for x in reversed(range(len(tree))):
            if below := tree.children[x]:
                room = height[x] / 2 - self._half[x] - _GAP / 2
                wish = (self._middle[below[0]] + self._middle[below[-1]]) / 2 - self._middle[x]
                self._middle[x] += max(-room, min(room, wish))
        self.bottom = _TOP + height[0]

    def span(self, x: int) -> Point:
        return self._middle[x] - self._half[x], self._middle[x] + self._half[x]

    def tubes(self) -> list[list[Point]]:
        tree, shapes = self.tree, []
        assert tree.time is not None
        for x, above in enumerate(tree.parent):
            (top, bottom), end = self.span(x), self.x[tree.time[x]]
            start = self.x[tree.time[above]] + self.fork if x else 0
            shapes.append([(start, top), (end, top), (end, bottom), (start, bottom)])
            if x:
                (high, low), fork = self.span(above), start - self.fork
                upper, lower = min(top, high), max(bottom, low)
                shapes.append([(fork, upper), (start, upper), (start, lower), (fork, lower)])
        return shapes


def _lineages(canvas: Canvas, history: History, layout: _Layout) -> list[tuple[str, str, str]]:
    """Returns the legend of what it drew."""
    steps, at = history.steps, layout.at
    paths, points = defaultdict(list), defaultdict(list)
    for i, step in enumerate(steps):
        (x, y), lineage = at[i], step.lineage
        from_x, from_y = at[lineage.parent] if i else (0, y)
        if i and steps[lineage.parent].kind == Kind.SPECIATION:
            # Copies cross a fork side by side, the outermost turning first.
            top, bottom = layout.span(steps[lineage.parent].lineage.branch)
            share = (from_y - top) / (bottom - top)
            turn = from_x + layout.fork * (0.15 + 0.7 * (share if y < from_y else 1 - share))
            paths["-"].append([(from_x, from_y), (turn, from_y), (turn, y), (x, y)])
        elif lineage.arrived:
            paths["--"].append([(from_x, from_y), (from_x, y)])
            paths["-"].append([(from_x, y), (x, y)])
            points["v" if y > from_y else "^"].append((from_x, y + (-2.5 if y > from_y else 2.5)))
        else:
            paths[":" if lineage.outside else "-"].append([(from_x, from_y), (from_x, y), (x, y)])
        if step.kind in _MEANING and not lineage.outside:
            points[_MEANING[step.kind]].append((x, y))
    width, size = (1.3, 5.0) if layout.named else (0.8, 3.2)
    canvas.lines(paths["-"], BLUE, width, zorder=2)
    canvas.lines(paths[":"], GREY, width, linestyles=":", zorder=2)
    canvas.lines(paths["--"], RED, width, linestyles="--", zorder=3)
    for head in "v^":
        canvas.marks(points[head], head, RED, size + 1)
    key = []
    for event in _MEANING.values():
        canvas.marks(
            points[event], MARKERS[event], INK, size * (0.7 if event == "speciation" else 1)
        )
        key += [(MARKERS[event], INK, event)] * bool(points[event])
    key += [("--", RED, "transfer")] * bool(paths["--"])
    return key + [(":", GREY, "in an unsampled lineage")] * bool(paths[":"])


def _names(canvas: Canvas, history: History, layout: _Layout) -> None:
    tree = history.species_tree
    genes = [
        (step, at)
        for step, at in zip(history.steps, layout.at, strict=True)
        if step.kind == Kind.GENE
    ]
    start = right = genes[0][1][0] + 5
    if layout.named and any(step.name != tree.name[step.lineage.branch] for step, _ in genes):
        for step, (_, y) in genes:
            right = max(right, canvas.text(start, y, label(step.name, 40), 7.5) + 10)
    copies = Counter(step.lineage.branch for step, _ in genes)
    for name, x in tree.leaf_of.items():
        y, text = sum(layout.span(x)) / 2, label(name, 40)
        canvas.text(right, y, text, 8.5, weight="bold")
        if not layout.named:
            after = right + width_of(text, 8.5, bold=True) + 5
            canvas.text(after, y, counted(copies[x], "gene"), color="#5F5F5F")
