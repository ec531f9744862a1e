"""Draw a family: its conflict with the explanation, or its history inside a species tree."""

import argparse
import sys
from pathlib import Path

from coeval.cli import select
from coeval.errors import InputError
from coeval.results import store


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser, with_given=True)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".svg, .pdf or .png; default: SVG, printed",
    )


def run(options: argparse.Namespace) -> int:
    from coeval.draw.canvas import FORMATS, render, style
    from coeval.draw.family import draw_family

    kind = options.output.suffix[1:].lower() if options.output else "svg"
    if kind not in FORMATS:
        raise InputError(f"cannot write {options.output}; end its name in .svg, .pdf or .png")
    row, result = select.selected_one(options)
    verdict = select.verdict_of(result, options.given)
    if verdict.scenario is None and not verdict.proof:
        raise InputError(
            f"{row['family']} is {verdict.status}, with nothing to draw. {row['message']}"
        )
    with style():
        data = render(draw_family(row["family"], result, verdict, with_story=True), kind)
    if options.output:
        store.write_bytes(options.output, data)
    else:
        sys.stdout.write(data.decode())
    return 0
