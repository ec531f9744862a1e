"""One gene tree or several inside their dated species tree."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from coeval.errors import InputError
from coeval.model.gene_tree import EVENT_NAMES, GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History
from coeval.model.verdict import Status, Transfers
from coeval.phrases import counted
from coeval.present.draw.canvas import (
    BLUE,
    DIM,
    FAMILY_COLOURS,
    GREY,
    INK,
    MARKERS,
    PALE,
    RED,
    Canvas,
    Point,
    label,
    width_of,
)
from coeval.present.export.histories import Time, timeline, with_an_order
from coeval.solver.recorded import judge

MOST_STEPS = 20_000
_NAMED_GENES, _WHOLE_UP_TO = 60, 60
_TOP, _GAP = 22, 9
_MARKED = "duplication", "loss", "speciation"


def draw_history(
    history: History, transfers: Transfers, title: str, remarks: Sequence[str] = ()
) -> Figure:
    """Draws a history that is feasible under this kind of transfer. Remarks go under the title."""
    return _draw(history, transfers, [title, *remarks], {})


def draw_together(
    histories: Mapping[str, History], transfers: Transfers, title: str
) -> Figure | None:
    """Families on one species tree, a colour each. None if they fit no one order of time."""
    history, roots = joined([history.completed() for history in histories.values()])
    if judge(history, transfers).status != Status.FEASIBLE:
        return None
    return _draw(history, transfers, [title], dict(zip(roots, histories, strict=True)))


def _draw(
    history: History, transfers: Transfers, heading: Sequence[str], families: Mapping[int, str]
) -> Figure:
    """Draws a history. If it is joined from several, ``families`` names them by their roots."""
    if judge(history, Transfers.DIRECT).status == Status.FEASIBLE:
        transfers = Transfers.DIRECT  # which gives upright arrows
    history = _without_idle_clades(with_an_order(history.completed(), transfers))
    if len(history.tree) > MOST_STEPS:
        raise InputError(
            f"the history has more than {MOST_STEPS:,} events, too many to draw; use coeval export"
        )
    canvas, layout = Canvas(), _Layout(history, transfers, [*families])
    title, *remarks = heading
    canvas.text(0, -13 * len(remarks), label(title, 90), 10, weight="bold")
    for line, remark in enumerate(remarks, 1 - len(remarks)):
        canvas.text(0, 13 * line + 2, remark, 8.5)
    canvas.axes.add_collection(PolyCollection(layout.tubes(), facecolors=PALE, edgecolors=PALE))
    key = _lineages(canvas, history, layout, [*families])
    _names(canvas, history, layout)
    y = max(canvas.bottom, layout.bottom) + 12
    canvas.key(0, y, key)
    for name, colour in zip(families.values(), FAMILY_COLOURS, strict=False):
        canvas.key(0, y := y + 13, [("-", colour, label(name))])
    note = "Time runs from left to right. Distances show one possible order of events, not dates."
    canvas.text(0, y + 15, note, color=DIM)
    return canvas.finish()


def _without_idle_clades(history: History) -> History:
    """The history on a smaller tree, if it is large: a clade without events becomes one tip."""
    on = history.on
    if len(on.leaf_of) <= _WHOLE_UP_TO or on.time is None:
        return history
    opened = {on.parent[x] for x in on.with_ancestors({*history.place} - {OUTSIDE})}
    number = {x: i for i, x in enumerate(x for x in range(len(on)) if on.parent[x] in opened)}
    smaller = replace(
        on.induced([*number]), time=[on.time[x if x in opened else -1] for x in number]
    )
    return history.moved_to(smaller, [number.get(x, OUTSIDE) for x in range(len(on))])


class _Layout:
    """Coordinates. A branch is a tube, with a lane for each copy that ends in or leaves it."""

    def __init__(self, history: History, transfers: Transfers, roots: list[int]) -> None:
        self.tree, genes, place = history.on, history.tree, history.place
        self.named = genes.event.count(GENE) <= _NAMED_GENES
        self.lane = 11.0 if self.named else 4.5

        staying = defaultdict(list)
        for v, above in enumerate(genes.parent[1:], 1):
            if place[v] == place[above] != OUTSIDE and v not in history.arrival:
                staying[above].append(v)
        self.lanes = Counter[int]()
        row: dict[int, float] = {}
        for v, x in enumerate(place):
            if v not in staying and x != OUTSIDE:
                row[v] = self.lanes[x]
                self.lanes[x] += 1
        for v in sorted(staying, reverse=True):
            row[v] = (row[staying[v][0]] + row[staying[v][-1]]) / 2
        self.fork = min(30, max(14 if len(self.tree) < 50 else 8, 2 * max(self.lanes.values())))
        self.reached, happens = timeline(history, transfers)
        self._place_times(happens)
        self._place_tubes()

        self.at: list[Point] = []
        for v, x in enumerate(history.last_branches()):
            (top, bottom), above = self.span(x), genes.parent[v]
            if place[v] != OUTSIDE:
                y = (top + bottom) / 2 + self.lane * (row[v] - (self.lanes[x] - 1) / 2)
            else:
                y = self.at[above][1] if v and place[above] == OUTSIDE else bottom + _GAP / 2
            # Free events of joined families stand a little apart, so that no arrow hides another.
            share = bisect_right(roots, v) / (len(roots) + 1) if happens[v][1] else 0
            self.at.append((self.x[happens[v]] - share * self._step, y))

    def _place_times(self, happens: list[Time]) -> None:
        """Gives every event a column of its own, in the order of time."""
        splits = {(date, 0) for date in self.tree.time or ()}
        events = set(happens) - splits
        self._step = max(3.0, min(22.0, 380 / (len(events) + 1)))
        self.x: dict[Time, float] = {}
        x = 0.0
        for time in sorted(splits | events):
            self.x[time] = x = x + (max(4.0, 160 / len(splits)) if time in splits else self._step)
            if time in splits:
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

    def start(self, x: int) -> float:
        """Where the tube of a branch begins."""
        assert self.tree.time is not None
        return self.x[self.tree.time[self.tree.parent[x]], 0] + self.fork if x > 0 else 0

    def tubes(self) -> list[list[Point]]:
        tree, shapes = self.tree, []
        assert tree.time is not None
        for x, above in enumerate(tree.parent):
            (top, bottom), end = self.span(x), self.x[tree.time[x], 0]
            start = self.start(x)
            shapes.append([(start, top), (end, top), (end, bottom), (start, bottom)])
            if x:
                (high, low), fork = self.span(above), start - self.fork
                upper, lower = min(top, high), max(bottom, low)
                shapes.append([(fork, upper), (start, upper), (start, lower), (fork, lower)])
        return shapes


def _lineages(
    canvas: Canvas, history: History, layout: _Layout, roots: list[int]
) -> list[tuple[str, str, str]]:
    """Draws the gene tree and returns its legend. Each of the ``roots`` starts a colour."""
    tree, place, at = history.tree, history.place, layout.at
    paths, points, unsequenced = defaultdict(list), defaultdict(list), set(tree.unsequenced())
    for v in range(bool(roots), len(tree)):
        above, (x, y), is_root = tree.parent[v], at[v], not v or v in roots
        own = FAMILY_COLOURS[bisect_right(roots, v) - 1] if roots else None
        line, jump = own or BLUE, own or RED
        from_x, from_y = (layout.start(place[v]), y) if is_root else at[above]
        if not is_root and tree.event[above] == SPECIATION and place[above] != OUTSIDE:
            # Copies cross a fork side by side, the outermost turning first.
            top, bottom = layout.span(place[above])
            share = (from_y - top) / (bottom - top)
            turn = from_x + layout.fork * (0.15 + 0.7 * (share if y < from_y else 1 - share))
            paths["-", line].append([(from_x, from_y), (turn, from_y), (turn, y), (x, y)])
        elif not is_root and v in history.arrival and place[v] != OUTSIDE:
            _, events_since_split = reached = layout.reached[v]
            landing = from_x if events_since_split else layout.x[reached] + layout.fork
            paths["--", jump].append([(from_x, from_y), (landing, y)])
            paths["-", line].append([(landing, y), (x, y)])
            head, back = ("v", -2.5) if y > from_y else ("^", 2.5)
            points[head, jump].append((landing, y + back))
        else:
            look = (":", own or GREY) if place[v] == OUTSIDE else ("-", line)
            paths[look].append([(from_x, from_y), (from_x, y), (x, y)])
        if v in unsequenced:
            points["+", own or GREY].append((x, y))
        elif place[v] != OUTSIDE and (event := EVENT_NAMES[tree.event[v]]) in _MARKED:
            points[MARKERS[event], own or INK].append((x, y))
    width, size = (1.3, 5.0) if layout.named else (0.8, 3.2)
    for (dash, colour), group in paths.items():
        canvas.lines(group, colour, width, linestyles=dash, zorder=3 if dash == "--" else 2)
    sizes = {"v": size + 1, "^": size + 1, MARKERS["speciation"]: size * 0.7}
    for (marker, colour), spots in points.items():
        canvas.marks(spots, marker, colour, sizes.get(marker, size))
    key = [(MARKERS[event], INK, event) for event in _MARKED] + [("+", GREY, "not sequenced")]
    key += [("--", INK if roots else RED, "transfer"), (":", GREY, "in an unsampled lineage")]
    drawn = {sign for sign, _ in (*paths, *points)}
    return [entry for entry in key if entry[0] in drawn]


def _names(canvas: Canvas, history: History, layout: _Layout) -> None:
    tree, names, place = history.on, history.tree.name, history.place
    genes = history.tree.genes()
    start = right = layout.at[genes[0]][0] + 5
    if layout.named and any(names[v] != tree.name[place[v]] for v in genes):
        for v in genes:
            right = max(right, canvas.text(start, layout.at[v][1], label(names[v], 40), 7.5) + 10)
    copies = Counter(place[v] for v in genes)
    for name, x in tree.leaf_of.items():
        y, text = sum(layout.span(x)) / 2, label(name, 40)
        canvas.text(right, y, text, 8.5, weight="bold")
        if not layout.named:
            after = right + width_of(text, 8.5, bold=True) + 5
            canvas.text(after, y, counted(copies[x], "gene"), color=DIM)


# Joining the histories of several families, so that they share one time order and one layout.


def joined(histories: Sequence[History]) -> tuple[History, list[int]]:
    """Hangs histories from a new root outside the species tree. Also returns where each starts.

    All must be complete, and on the same tree.
    """
    names = sorted({name for history in histories for name in history.tree.species_names})
    number = {name: i for i, name in enumerate(names)}
    parent, event, transferred, name, species = [-1], [TRANSFER], [False], [""], [-1]
    place, arrival, roots = [OUTSIDE], dict[int, int](), []
    for history in histories:
        tree, root = history.tree, len(parent)
        roots.append(root)
        parent += [0, *(root + above for above in tree.parent[1:])]
        event += tree.event
        transferred += [history.place[0] != OUTSIDE, *tree.transferred[1:]]
        name += tree.name
        species += [s if s < 0 else number[tree.species_names[s]] for s in tree.species]
        place += history.place
        arrival |= {root + edge: x for edge, x in history.arrival.items()}
        if transferred[root]:
            arrival[root] = history.place[0]
    genes = GeneTree(parent, event, transferred, name, species, names)
    return History(genes, histories[0].on, place, arrival, complete=True), roots
