"""A gene tree with the facts of its proof and its suspect transfers marked."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from coeval.model.gene_tree import EVENT_NAMES, GENE, LOSS, GeneTree
from coeval.model.verdict import Fact, Status, Verdict
from coeval.phrases import counted, listing
from coeval.present.draw.canvas import BLUE, GREY, INK, MARKERS, PALE, RED, Canvas, Point, label
from coeval.present.words.story import meeting
from coeval.results.messages import Names, sides

# Choosing the part of the gene tree to draw.

_SMALL = 30
"""A tree of at most this many nodes is drawn whole."""
_MOST_ROWS = 48
_MOST_MARKED = 20


@dataclass
class Outline:
    """The part of a gene tree to draw for a conflict, and the marks to put on it."""

    children: dict[int, list[int]] = field(default_factory=dict)
    """The nodes to draw, in preorder. One that has no children here is drawn collapsed."""
    involved: set[int] = field(default_factory=set)
    """The lower ends of the edges that the proof follows."""
    witnesses: set[int] = field(default_factory=set)
    badges: dict[int, list[str]] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)
    """What each badge means."""

    def mark(self, tree: GeneTree, v: int, genes: list[int], badge: str, note: str) -> None:
        self.badges.setdefault(v, []).append(badge)
        self.notes.append((badge, note))
        self.witnesses.update(genes)
        for gene in genes:
            self.follow(tree, gene, v)

    def follow(self, tree: GeneTree, v: int, top: int) -> None:
        while v > top:
            self.involved.add(v)
            v = tree.parent[v]


def outline(tree: GeneTree, verdict: Verdict) -> Outline:
    found, names = Outline(), Names(tree)
    for number, fact in enumerate(verdict.proof[:_MOST_MARKED], 1):
        genes = [gene for _, gene in sides(fact, names)]
        if fact.vertex is None:
            found.notes.append((str(number), f"the given tree separates {_both(fact)}"))
        elif verdict.status == Status.LABEL_CONFLICT:
            note = f"{fact.then[0]} is on both sides"
            found.mark(tree, fact.vertex, genes, "1", note)
        else:
            verb = "have begun to diverge" if len(fact.first) > 2 else "are apart"
            note = f"from here on, {listing(sorted(fact.first))} {verb}"
            found.mark(tree, fact.vertex, genes, f"{number}a", note)
            v, genes = meeting(fact, names)
            note = f"here, {listing(fact.then)} are still together"
            found.mark(tree, v, genes, f"{number}b", note)
            found.follow(tree, v, fact.vertex)

    suspects = (verdict.suspects or ())[:_MOST_MARKED]
    wanted = {*found.badges, *found.witnesses, *suspects, *(tree.parent[c] for c in suspects)}
    if len(tree) <= _SMALL:
        found.children = dict(enumerate(tree.children))
        return found
    top = tree.lca(min(wanted), max(wanted))
    spine = tree.with_ancestors(wanted, top)
    opened = {tree.parent[v] for v in spine - {top}}
    shown = {top, *(c for v in opened for c in tree.children[v])}
    if len(shown - opened) > _MOST_ROWS:
        forks = {v for v in opened if sum(c in spine for c in tree.children[v]) > 1}
        shown = {top, *wanted, *forks}
    image = {tree.parent[top]: -1}
    for v in sorted(spine | shown):
        image[v] = v if v in shown else image[tree.parent[v]]
        if v in shown:
            found.children[v] = []
            if v != top:
                found.children[image[tree.parent[v]]].append(v)
    return found


def summary_of(tree: GeneTree, v: int) -> str:
    """A collapsed subtree in a few words."""
    species = [tree.species[u] for u in range(v, tree.end[v]) if tree.event[u] == GENE]
    if not species:
        return "lost"
    names = sorted({tree.species_names[s] for s in species})
    return f"{counted(len(species), 'gene')} of {listing(names, 3)}"


def _both(fact: Fact) -> str:
    return f"{listing(sorted(fact.first))} before {listing(fact.then)}"


# Drawing that part.

_ROW, _COLUMN, _TOP = 17, 30, 30


def draw_conflict(
    tree: GeneTree, verdict: Verdict, title: str, story: Sequence[str] = ()
) -> Figure:
    canvas, shown = Canvas(), outline(tree, verdict)
    at = _layout(shown)
    canvas.text(0, 0, label(title, 90), 10, weight="bold")
    skips = _edges(canvas, tree, shown, at, set(verdict.suspects or ()))
    _vertices(canvas, tree, shown, at)

    y = canvas.bottom + 16
    present = {EVENT_NAMES[tree.event[v]] for v in at if shown.children[v] or not tree.children[v]}
    canvas.key(
        0, y, [(marker, INK, event) for event, marker in MARKERS.items() if event in present]
    )
    edges = [("-", BLUE, "followed by the proof")]
    if any(tree.transferred[v] for v in at):
        edges.append(("--", GREY, "transfer edge"))
    if verdict.suspects:
        edges.append(("--", RED, "suspect transfer"))
    if skips:
        edges.append((":", GREY, "nodes left out"))
    canvas.key(0, y + 14, edges)
    for i, (badge, note) in enumerate(shown.notes):
        _badge(canvas, 2, y + 34 + 15 * i, badge)
        canvas.text(26, y + 34 + 15 * i, label(note, 110))
    top = next(iter(at))
    if elsewhere := tree.event.count(GENE) - tree.event[top : tree.end[top]].count(GENE):
        note = f"Not drawn: {counted(elsewhere, 'gene')} outside this subtree."
        canvas.text(0, canvas.bottom + 10, note, color=GREY)

    x, y = canvas.right + 24, _TOP - 4
    for paragraph in story:
        for line in textwrap.wrap(paragraph, 72, break_on_hyphens=False):
            canvas.text(x, y, label(line, 200), 8.5)
            y += 12
        y += 6
    return canvas.finish()


def _layout(shown: Outline) -> dict[int, Point]:
    """Leaves in one column on the right; each other node as far right as its children let it."""
    leaves = [v for v, below in shown.children.items() if not below]
    row: dict[int, float] = {v: i for i, v in enumerate(leaves)}
    reach: dict[int, float] = dict.fromkeys(leaves, 0)
    for v, below in reversed(shown.children.items()):
        if below:
            row[v] = (row[below[0]] + row[below[-1]]) / 2
            room = _COLUMN * (0.6 + 0.55 * len(shown.badges.get(v, ())))
            reach[v] = max(reach[c] for c in below) + room
    width = max(reach.values())
    return {v: (10 + width - reach[v], _TOP + _ROW * row[v]) for v in shown.children}


def _edges(
    canvas: Canvas, tree: GeneTree, shown: Outline, at: dict[int, Point], suspects: set[int]
) -> bool:
    """Draws the edges, and returns whether some edge stands for a longer path."""
    paths, heads = defaultdict(list), defaultdict(list)
    for v, below in shown.children.items():
        for c in below:
            colour = RED if c in suspects else BLUE if c in shown.involved else GREY
            dash = ":" if tree.parent[c] != v else "--" if tree.transferred[c] else "-"
            paths[colour, dash].append([at[v], (at[v][0], at[c][1]), at[c]])
            if tree.transferred[c]:
                heads[colour].append((at[c][0] - 7, at[c][1]))
    for (colour, dash), group in paths.items():
        width, height = (1, 1) if colour == GREY else (2, 2)
        canvas.lines(group, colour, width, linestyles=dash, zorder=height)
    for colour, points in heads.items():
        canvas.marks(points, ">", colour, 6)
    return any(dash == ":" for _, dash in paths)


def _vertices(canvas: Canvas, tree: GeneTree, shown: Outline, at: dict[int, Point]) -> None:
    points, wedges = defaultdict(list), []
    for v, (x, y) in at.items():
        event = tree.event[v]
        if event == GENE:
            species = tree.species_names[tree.species[v]]
            name = tree.name[v] if species in tree.name[v] else f"{tree.name[v]} ({species})"
            chosen = v in shown.witnesses
            colour, weight = (BLUE, "bold") if chosen else (INK, "normal")
            canvas.text(x + 5, y, label(name), color=colour, weight=weight)
        elif shown.children[v] or event == LOSS:
            points[EVENT_NAMES[event]].append((x, y))
        else:
            wedges.append([(x, y), (x + 14, y - 5), (x + 14, y + 5)])
            canvas.text(x + 19, y, label(summary_of(tree, v), 70), color="#5F5F5F")
        if v in shown.badges:
            _badge(canvas, x + 8, y, " ".join(shown.badges[v]))
    for name, group in points.items():
        canvas.marks(group, MARKERS[name], INK)
    canvas.axes.add_collection(PolyCollection(wedges, facecolors=PALE, edgecolors=GREY, lw=0.6))


def _badge(canvas: Canvas, x: float, y: float, text: str) -> None:
    box = {"boxstyle": "round,pad=0.18", "facecolor": BLUE, "linewidth": 0}
    canvas.text(x, y, text, 7, color="white", weight="bold", bbox=box)
