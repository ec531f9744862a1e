"""What all figures share: colours, editable text, and saving."""

import io
import math
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.textpath import text_to_path

from coeval.io.xml import printable
from coeval.present.draw.fonts import cover

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, SKY, ORANGE, RED, PINK = ("#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#CC79A7")
GREEN = "#009E73"
FAMILY_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#000000", "#B8A800")
INK, DIM, GREY, PALE = "#222222", "#555555", "#8A8A8A", "#E6E9EC"
MARKERS = {"speciation": "o", "duplication": "s", "transfer": "^", "loss": "x"}
FORMATS = ("svg", "pdf", "png")
Point = tuple[float, float]

_STYLE: Any = {
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # or text in a PNG is wider than ``width_of`` says
    "svg.fonttype": "none",
    "svg.hashsalt": "coeval",
    "pdf.fonttype": 42,
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_MOST_PIXELS = 16_000
_NO_GLYPH = "Glyph .* missing"


@contextmanager
def style() -> Iterator[None]:
    """Build and save figures inside this. It also sets aside the user's matplotlibrc."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", _NO_GLYPH)
        yield


def render(figure: Figure, kind: str, lacking: set[str] | None = None) -> bytes:
    """The figure as a file, the same each time. ``lacking`` gets characters that no font has."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _NO_GLYPH)
        data = _saved(figure, kind)
    if kind == "svg" or not any(re.match(_NO_GLYPH, str(item.message)) for item in caught):
        return data  # a browser finds its own fonts
    (set() if lacking is None else lacking).update(cover(figure))
    return _saved(figure, kind)


def _saved(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    dpi = min(150, _MOST_PIXELS / max(figure.get_size_inches()))
    figure.savefig(data, format=kind, dpi=dpi, metadata=undated, facecolor="white")
    return data.getvalue()


def label(text: str, most: int = 60) -> str:
    text = printable(" ".join(text.split()))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def short(value: float) -> str:
    """A count or a share in few digits. One that is not 0 never reads as 0."""
    if 0 < value < 0.005:
        return "<.01"
    return f"{value:,.0f}" if value >= 100 else f"{round(value, 1 if value >= 1 else 2):g}"


@lru_cache(maxsize=4096)
def _glyph_width(character: str, bold: bool) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1
    font = FontProperties(size=100, weight="bold" if bold else "normal")
    twice, once = (
        text_to_path.get_text_width_height_descent(f"|{character * n}|", font, False)[0]
        for n in (2, 1)
    )
    return float(twice - once) / 100


def width_of(text: str, size: float = 8, bold: bool = False) -> float:
    """The width of a text, in points."""
    return size * sum(_glyph_width(character, bold) for character in text)


def wrapped(text: str, width: float, size: float) -> list[str]:
    """Lines of about this width in points."""
    return textwrap.wrap(printable(text), int(width / size / 0.54), break_on_hyphens=False)


class _Numbers(Artist):
    """Many short texts as one artist."""

    zorder = 6

    def __init__(self, at: Mapping[Point, str], size: float) -> None:
        super().__init__()
        self._font = FontProperties(size=size)
        self._at = {(x, y + 0.27 * size): text for (x, y), text in at.items()}  # the baseline

    def draw(self, renderer: RendererBase) -> None:
        pen, height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        pen.set_foreground(INK)
        for point, text in self._at.items():
            x, y = self.get_transform().transform(point)
            renderer.draw_text(pen, x, height - y if renderer.flipy() else y, text, self._font, 0)
        pen.restore()


class Canvas:
    """A drawing in points, with y growing downwards. It takes its size when it is finished."""

    def __init__(self) -> None:
        self.figure = Figure()
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)
        self.right = self.top = self.bottom = 0.0

    def text(self, x: float, y: float, text: str, size: float = 8, **options: Any) -> float:
        """Write one line, and return where it ends."""
        options.setdefault("color", INK)
        self.axes.text(x, y, text, size=size, va="center", zorder=6, **options)
        width = width_of(text, size, options.get("weight") == "bold")
        end = x + width * {"center": 0.5, "right": 0}.get(options.get("ha", ""), 1)
        self.right, self.bottom = max(self.right, end), max(self.bottom, y + size)
        self.top = min(self.top, y)
        return end

    def numbers(self, at: Mapping[Point, str], size: float) -> None:
        """Writes many numbers, three times as fast as ``text``. It does not enlarge the figure."""
        self.axes.add_artist(_Numbers(at, size))

    def lines(
        self,
        paths: Sequence[Sequence[Point]],
        colour: str,
        width: float | list[float],
        **options: Any,
    ) -> None:
        if paths:
            lines = LineCollection(paths, colors=colour, linewidths=width, **options)
            self.axes.add_collection(lines, autolim=False)
            self.right = max(self.right, *(x for path in paths for x, _ in path))
            self.bottom = max(self.bottom, *(y for path in paths for _, y in path))

    def marks(self, points: Sequence[Point], marker: str, colour: str, size: float = 5.5) -> None:
        if points:
            x, y = zip(*points, strict=True)
            line = Line2D(x, y, ls="", marker=marker, ms=size, color=colour, zorder=5)
            self.axes.add_line(line)

    def discs(self, diameters: Mapping[Point, float], colour: str) -> None:
        x, y = zip(*diameters, strict=True)
        areas = [diameter**2 for diameter in diameters.values()]
        self.axes.scatter(x, y, areas, colour, edgecolors=INK, linewidths=0.4, zorder=5)

    def arrow(
        self, start: Point, end: Point, colour: str, width: float, bend: float = 0, dash: str = "-"
    ) -> None:
        size = min(4 + width, math.dist(start, end) * 0.4)
        head, curve = f"-|>,head_length={size},head_width={size / 2}", f"arc3,rad={bend}"
        options: Any = {"arrowstyle": head, "connectionstyle": curve, "shrinkA": 0, "shrinkB": 1}
        if dash != "-":  # a dashed outline would fray the head
            shaft: Any = options | {"arrowstyle": "-", "shrinkB": size, "linestyle": dash}
            self.axes.add_artist(
                FancyArrowPatch(start, end, color=colour, lw=width, zorder=4, **shaft)
            )
            width = 0
        self.axes.add_artist(
            FancyArrowPatch(start, end, color=colour, lw=width, zorder=4, **options)
        )

    def paragraphs(self, y: float, paragraphs: Sequence[str], width: float) -> None:
        for paragraph in paragraphs:
            for line in wrapped(paragraph, width, 8.5):
                self.text(0, y, line, 8.5)
                y += 12
            y += 5

    def notes(self, notes: Sequence[str]) -> None:
        """Writes notes under the drawing, wrapped to its width or to 360 points if that is more."""
        width = max(self.right, 360)
        for line in [line for note in notes for line in wrapped(note, width, 8)]:
            self.text(0, self.bottom + 4, line, color=DIM)

    def key(self, x: float, y: float, entries: Sequence[tuple[str, str, str]]) -> None:
        """One row of a legend: a marker or a line style, its colour, and its meaning."""
        for sign, colour, meaning in entries:
            if sign in ("-", "--", ":"):
                self.lines([[(x, y), (x + 16, y)]], colour, 1.6, linestyles=sign)
                x += 12
            else:
                self.marks([(x + 2, y)], sign, colour)
            x = self.text(x + 9, y, meaning) + 14

    def finish(self) -> Figure:
        """Sizes the figure."""
        margin = 12
        top, bottom = self.top - margin, self.bottom + margin
        self.axes.set(xlim=(-margin, self.right + margin), ylim=(bottom, top))
        self.figure.set_size_inches((self.right + 2 * margin) / 72, (bottom - top) / 72)
        return self.figure
