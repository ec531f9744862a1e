"""Say in plain words why a family is or is not feasible."""

import argparse
import textwrap

from coeval.cli import select
from coeval.explain.story import tell

add_arguments = select.add_arguments


def run(options: argparse.Namespace) -> int:
    for number, (row, result) in enumerate(select.selected(options)):
        title = f"{row['family']} ({row['source']}, tree {row['tree']})"
        print("\n\n" * bool(number) + title)
        for paragraph in tell(result).split("\n\n"):
            wrapped = textwrap.fill(paragraph, 100, break_long_words=False, break_on_hyphens=False)
            print(f"\n{wrapped}")
    return 0
