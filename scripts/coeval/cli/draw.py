"""Draw a conflict with its explanation, or one family or several inside a species tree."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from coeval.analysis.branches import counted_history
from coeval.cli import select
from coeval.errors import InputError
from coeval.io import files
from coeval.model.family import Result
from coeval.model.gene_tree import TRANSFER
from coeval.model.history import History
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.phrases import counted
from coeval.present.words.answer import FALSE_TRANSFERS, has_inferred_transfers
from coeval.results.rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser, with_given=True)
    parser.add_argument(
        "--recorded",
        action="store_true",
        help="the history on its recorded branches, or its conflict; the default where only those "
        "branches conflict",
    )
    parser.add_argument(
        "--labels", action="store_true", help="the verdict on the event labels alone"
    )
    parser.add_argument(
        "--consensus",
        action="store_true",
        help="the family's consensus tree, with its events and supports",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".svg, .pdf or .png; default: SVG, printed",
    )


def run(options: argparse.Namespace) -> int:
    from coeval.present.draw import fonts
    from coeval.present.draw.canvas import FORMATS, render, style

    kind = options.output.suffix[1:].lower() if options.output else "svg"
    if kind not in FORMATS:
        raise InputError(f"cannot write {options.output}; end its name in .svg, .pdf or .png")
    lacking: set[str] = set()
    with style():
        draw = _consensus if options.consensus else _repair if options.repaired else _verdict
        data = render(draw(options), kind, lacking)
    for text in fonts.warnings(lacking):
        print(f"coeval: warning: {text}", file=sys.stderr)
    if options.output:
        select.guard(options)(options.output)
        files.write_bytes(options.output, data)
    else:
        sys.stdout.write(data.decode())
    return 0


def _consensus(options: argparse.Namespace) -> "Figure":
    from coeval.present.draw.consensus import draw_consensus

    stored, run = select.one_whole_family(options), select.run_of(options)
    tree, names = select.consensus_of(stored), select.branch_names(options)(stored)
    labels = run.about.labels if run else {}
    names = [labels.get(name, name) for name in names]
    is_inferred = run and run.settings.reconcile and TRANSFER in tree.event
    title = f"{stored.name}: consensus of {counted(len(stored.family.histories), 'history')}"
    return draw_consensus(
        tree, stored.family, names, title, [FALSE_TRANSFERS] if is_inferred else []
    )


def _repair(options: argparse.Namespace) -> "Figure":
    from coeval.present.draw.changes import draw_repair

    repairs = list(select.repaired(options, whole=True))
    row, found = repairs[0]
    if len(repairs) > 1:
        placed = [(row, one.repair.history, one.transfers) for row, one in repairs]
        return _several(options, placed, found.order, "after repair")
    if found.repair.history is None:
        raise InputError(f"{row.family} was not repaired: {found.repair.message}")
    return draw_repair(select.name_of(row), found)


def _verdict(options: argparse.Namespace) -> "Figure":
    from coeval.present.draw.family import draw_family, draw_recorded

    results = select.selected(options, whole=True)
    if len(results) > 1:
        return _as_placed(options, results)
    ((row, result),) = results
    verdict = select.verdict_of(result, select.on_given(options))
    has_chain = bool(result.recorded and result.recorded.cycle)
    if options.recorded and result.recorded is None:
        raise InputError(f"{row.family} has no recorded species branches; drop --recorded")
    only_chain = has_chain and row.given_status == Status.FEASIBLE and not options.given
    if verdict.scenario is None and not verdict.proof:
        raise InputError(f"{row.family} is {verdict.status}, with nothing to draw. {row.message}")
    is_itself = options.sample is not None and row.recorded_status == Status.FEASIBLE
    if options.recorded or ((only_chain or is_itself) and not options.labels):
        return draw_recorded(select.name_of(row), result, with_story=True)
    return draw_family(select.name_of(row), result, verdict, with_story=True)


def _as_placed(options: argparse.Namespace, results: list[tuple[Row, Result]]) -> "Figure":
    """Draws several histories, placed as branches.tsv counts them."""
    if options.labels:
        raise InputError(
            "--labels shows one tree, on a species tree of its own; "
            "choose one with --family and --sample, or drop --labels"
        )
    unrecorded = [row for row, result in results if result.recorded is None and result.family.tree]
    if options.recorded and unrecorded:
        raise InputError(
            f"{unrecorded[0].family} has no recorded species branches; drop --recorded"
        )
    run = select.run_of(options)
    trees = (result.family.named_tree for _, result in results)
    tree = (run and run.about.tree) or next(filter(None, trees), None)
    if tree is None:
        raise InputError(
            f"{len(results)} trees match, and there is no species tree to draw them in; "
            "set species_tree, or choose one with --family and --sample"
        )
    kind = "as drawn" if run and run.settings.reconcile else "as recorded"
    if unrecorded:
        is_mixed = any(result.recorded for _, result in results)
        lowest = "in the lowest placement on the given tree"
        kind = f"as recorded, or else {lowest}" if is_mixed else lowest
    placed = [(row, counted_history(result), result.transfers) for row, result in results]
    return _several(options, placed, tree, kind)


def _several(
    options: argparse.Namespace,
    placed: list[tuple[Row, History | None, Transfers]],
    tree: SpeciesTree,
    kind: str,
) -> "Figure":
    from coeval.present.draw.families import Histories, draw_families

    by_family, families = defaultdict(list), []
    for item in placed:
        by_family[item[0].family].append(item)
    for family, own in by_family.items():
        row, _, transfers = own[0]
        name = family if len(own) > 1 else select.name_of(row)
        if not (histories := [history for _, history, _ in own if history]):
            raise InputError(
                f"{name} has no history on the species tree; coeval explain tells why. "
                "Leave it out, or draw one tree alone with --family and --sample"
            )
        families.append(Histories(name, histories, len(own), transfers))
    if (run := select.run_of(options)) is None:
        return draw_families(tree, families, kind)
    notes = [FALSE_TRANSFERS] if has_inferred_transfers(run.about) else []
    return draw_families(tree.labelled(run.about.labels), families, kind, notes)
