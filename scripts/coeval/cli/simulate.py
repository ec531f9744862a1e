"""Simulate gene families with duplications, transfers and losses along a dated species tree."""

import argparse
from collections.abc import Callable
from pathlib import Path

from coeval.errors import InputError
from coeval.io.limits import MAX_SPECIES
from coeval.phrases import counted
from coeval.simulate.dataset import Design, write_dataset, write_plain_dataset
from coeval.simulate.history import Rates


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, kind: Callable[[str], float], default: float, about: str) -> None:
        parser.add_argument(
            flag, type=kind, default=default, metavar="N", help=f"{about} (default: {default})"
        )

    parser.add_argument("--outdir", type=Path, required=True, help="a new folder")
    add("--families", _between(int, 1, 10**7), Design.families, "how many families")
    add("--species", _between(int, 2, MAX_SPECIES), Design.species, "how many species")
    add("--seed", int, Design.seed, "the same seed gives the same files")
    for event, rate in vars(Rates()).items():
        add(
            f"--{event}",
            _between(float, 0, 100),
            rate,
            "rate per gene copy, with the time from root to present as 1",
        )
    add("--spoiled", _between(float, 0, 1), Design.spoiled, "the share of families given an error")
    add("--truncated", _between(int, 0, 10**7), Design.truncated, "how many trees are cut short")
    parser.add_argument("--one-file", action="store_true", help="all families in families.nhx")
    parser.add_argument(
        "--plain", action="store_true", help="unrooted trees without events, for --reconcile"
    )


def run(options: argparse.Namespace) -> int:
    rates = Rates(options.duplication, options.transfer, options.loss)
    design = Design(
        options.families, options.species, options.seed, rates, options.spoiled, options.truncated
    )
    if not options.plain:
        write_dataset(design, options.outdir, options.one_file)
    elif options.one_file or design.spoiled or design.truncated:
        raise InputError("--plain excludes --one-file, --spoiled and --truncated; drop those")
    else:
        write_plain_dataset(design, options.outdir)
    print(f"{counted(design.families, 'family')} written to {options.outdir}")
    return 0


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number
