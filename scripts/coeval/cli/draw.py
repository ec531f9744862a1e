"""Draw a family: its conflict with the explanation, or its history inside a species tree."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from coeval.cli import select
from coeval.errors import InputError
from coeval.model.verdict import Status
from coeval.results import store

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser, with_given=True)
    parser.add_argument(
        "--recorded",
        action="store_true",
        help="the conflict in the recorded places; the default where only they conflict",
    )
    parser.add_argument("--labels", action="store_true", help="the verdict on the labels alone")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".svg, .pdf or .png; default: SVG, printed",
    )


def run(options: argparse.Namespace) -> int:
    from coeval.draw import fonts
    from coeval.draw.canvas import FORMATS, render, style

    kind = options.output.suffix[1:].lower() if options.output else "svg"
    if kind not in FORMATS:
        raise InputError(f"cannot write {options.output}; end its name in .svg, .pdf or .png")
    lacking: set[str] = set()
    with style():
        data = render(_repair(options) if options.repaired else _verdict(options), kind, lacking)
    for text in fonts.warnings(lacking):
        print(f"coeval: warning: {text}", file=sys.stderr)
    if options.output:
        store.write_bytes(options.output, data)
    else:
        sys.stdout.write(data.decode())
    return 0


def _repair(options: argparse.Namespace) -> "Figure":
    from coeval.draw.repair import draw_repair

    ((row, found),) = select.repaired(options, one=True)
    if found.repair.tree is None:
        raise InputError(f"{row['family']} was not repaired: {found.repair.message}")
    return draw_repair(row["family"], found)


def _verdict(options: argparse.Namespace) -> "Figure":
    from coeval.draw.family import draw_family, draw_recorded

    row, result = select.selected_one(options)
    verdict = select.verdict_of(result, options.given)
    has_chain = bool(result.recorded and result.recorded.cycle)
    if options.recorded and not has_chain:
        raise InputError(f"{row['family']} has no conflict in recorded places; drop --recorded")
    only_chain = has_chain and row["given_status"] == Status.FEASIBLE and not options.given
    if verdict.scenario is None and not verdict.proof:
        raise InputError(
            f"{row['family']} is {verdict.status}, with nothing to draw. {row['message']}"
        )
    if options.recorded or (only_chain and not options.labels):
        return draw_recorded(row["family"], result, with_story=True)
    return draw_family(row["family"], result, verdict, with_story=True)
