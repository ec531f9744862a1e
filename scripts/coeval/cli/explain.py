"""Say in plain words why a family is or is not feasible."""

import argparse
import textwrap

from coeval.cli import select
from coeval.explain.repair import repair_paragraphs
from coeval.explain.story import tell

add_arguments = select.add_arguments


def run(options: argparse.Namespace) -> int:
    if options.repaired:
        stories = ((row, repair_paragraphs(found)) for row, found in select.repaired(options))
    else:
        stories = ((row, tell(result).split("\n\n")) for row, result in select.selected(options))
    for number, (row, paragraphs) in enumerate(stories):
        title = f"{row['family']} ({row['source']}, tree {row['tree']})"
        print("\n\n" * bool(number) + title)
        for paragraph in paragraphs:
            wrapped = textwrap.fill(paragraph, 100, break_long_words=False, break_on_hyphens=False)
            print(f"\n{wrapped}")
    return 0
