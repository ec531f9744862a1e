"""A figure as the page shows it."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass

from matplotlib.figure import Figure

from coeval.present.draw.canvas import Drawing

_PIXELS_AN_INCH = 96


@dataclass(frozen=True)
class Image:
    svg: bytes
    width: int
    height: int
    """In pixels, at which its text has the size that it was drawn in."""
    rows: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, figure: Figure, svg: bytes) -> "Image":
        width, height = (round(inches * _PIXELS_AN_INCH) for inches in figure.get_size_inches())
        return cls(svg, width, height, figure.rows if isinstance(figure, Drawing) else {})

    @property
    def address(self) -> str:
        """As an image, an SVG can run nothing and cannot clash with another's ids."""
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"
