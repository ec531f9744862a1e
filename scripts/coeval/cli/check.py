"""Test stored results again with the independent checker."""

import argparse
from pathlib import Path

from coeval.phrases import counted
from coeval.results.recheck import recheck_json, recheck_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "result", type=Path, metavar="RESULT", help="a run's outdir, or the output of solve --json"
    )


def run(options: argparse.Namespace) -> int:
    path = options.result
    verified = recheck_run(path) if path.is_dir() else recheck_json(path)
    print(f"{counted(verified, 'tree')} verified")
    return 0
