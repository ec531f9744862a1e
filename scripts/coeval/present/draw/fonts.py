"""Finds installed fonts for the characters that the usual one lacks, such as Chinese ones."""

import logging
from collections.abc import Collection
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL = "DejaVu Sans"


def cover(figure: Figure) -> set[str]:
    """Gives the texts further fonts where they need them. Returns what no font has."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    lacking = {c for text in texts for c in text.get_text() if c.isprintable()}
    lacking -= _characters(font_manager.findfont(USUAL))
    families = [USUAL]
    for name, path in _installed() if lacking else ():
        if found := lacking & _characters(path):
            lacking -= found
            families.append(name)
        if not lacking:
            break
    for text in texts if len(families) > 1 else ():
        # Many such fonts have no bold, which Matplotlib would report for every text.
        logging.getLogger(font_manager.__name__).setLevel(logging.ERROR)
        text.set_fontfamily(families)
    return lacking


def warnings(lacking: Collection[str]) -> list[str]:
    text = (
        f"no installed font has the characters {''.join(sorted(lacking)[:8])}, so PNG and PDF show "
        "boxes for them; use SVG, or install a font that has them, such as Noto Sans CJK"
    )
    return [text] if lacking else []


@cache
def _characters(path: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    return frozenset()


@cache
def _installed() -> list[tuple[str, str]]:
    """The name and file of each font, even if newer than Matplotlib's cache."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    fonts = sorted(manager.ttflist, key=lambda f: ("Sans" not in f.name, f.name, f.fname))
    return [  # "Last Resort" has a box for every character
        (font.name, font.fname)
        for font in fonts
        if font.style == "normal" and not font.name.startswith(("Last Resort", "LastResort", "cm"))
    ]
