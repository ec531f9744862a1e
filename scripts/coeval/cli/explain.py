"""Say why a family is or is not feasible, or how a gene came to its species."""

import argparse
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence

from coeval.analysis.branches import counts_of
from coeval.cli import select
from coeval.errors import InputError
from coeval.model.family import Result
from coeval.model.gene_family import GeneFamily
from coeval.model.repair import Repair, Repaired
from coeval.phrases import counted
from coeval.present.words.sample_story import (
    draws_in_sum,
    gene_paragraphs,
    repairs_in_sum,
    telling_sample,
    verdicts_in_sum,
)
from coeval.present.words.story import repair_paragraphs, tell
from coeval.results.records import RepairRecord
from coeval.results.repair_records import repairs
from coeval.results.rows import Row
from coeval.results.stored_families import StoredFamily

_MOST_GENES = 10
_Found = Sequence[tuple[Row, Result | Repaired]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser)
    parser.add_argument(
        "--all", action="store_true", help="every sample of a family, in place of their summary"
    )


def run(options: argparse.Namespace) -> int:
    try:
        found = list(select.repaired(options)) if options.repaired else select.selected(options)
        texts = _texts(options, found)
    except select.NoSuchFamilyError as error:
        if not (genes := select.families_with_genes(options)):
            raise InputError(
                f"{error}. No gene of a reconciled family has that name either; for the genes of "
                "a species, see genes.tsv"
            ) from None
        texts = _gene_texts(options, genes)
    for number, text in enumerate(texts):
        print(f"\n\n{text}" if number else text)
    return 0


def _gene_texts(
    options: argparse.Namespace, genes: list[tuple[StoredFamily, int]]
) -> Iterator[str]:
    names, run = select.branch_names(options), select.run_of(options)
    for stored, i in genes[:_MOST_GENES]:
        family = stored.family
        title = f"{family.genes[i]} (a gene of {family.species[i]}, in the family {stored.name})"
        if family.has_namesakes:
            yield _wrapped(
                title, [f"Its history cannot be traced: {select.why_no_consensus(stored)}."]
            )
        else:
            story = gene_paragraphs(family, i, names(stored), bool(run and run.settings.reconcile))
            yield _wrapped(title, story)
    if len(genes) > _MOST_GENES:
        yield (
            f"{counted(len(genes) - _MOST_GENES, 'more gene')} of that name; "
            "a run with by_gene lists all in genes.tsv."
        )


def _texts(options: argparse.Namespace, found: _Found) -> Iterator[str]:
    samples = defaultdict(list)
    if not options.all and options.tree is None:
        for row, _ in found:
            samples[row.family].append(row)
    summed = {family: rows for family, rows in samples.items() if len(rows) > 1}
    mended = _repairs(options, [item for item in found if item[0].family in summed])
    for row, item in found:
        if (rows := summed.get(row.family)) is None:
            story = (
                repair_paragraphs(item) if isinstance(item, Repaired) else tell(item).split("\n\n")
            )
            position = f", tree {row.tree}" if not row.sampled or options.tree is not None else ""
            yield _wrapped(f"{select.name_of(row)} ({row.source}{position})", story)
        elif row is rows[0]:
            yield _summary(options, rows, mended[row.family])


def _repairs(options: argparse.Namespace, found: _Found) -> dict[str, list[tuple[Row, Repair]]]:
    """The repairs of each family. There are none unless the source is a run that made some."""
    if not options.repaired:
        source = select.run_of(options)
        has_repairs = found and source and source.record_of(RepairRecord)
        found = list(repairs(source, (row for row, _ in found))) if source and has_repairs else []
    mended = defaultdict(list)
    for row, item in found:
        assert isinstance(item, Repaired)
        mended[row.family].append((row, item.repair))
    return mended


def _summary(options: argparse.Namespace, rows: list[Row], mended: list[tuple[Row, Repair]]) -> str:
    family = rows[0].family
    story = [] if options.repaired else verdicts_in_sum(rows)
    if (run := select.run_of(options)) and run.settings.time_consistent:
        ((_, drawn),) = run.drawn(rows)
        assert isinstance(drawn, GeneFamily)
        story = draws_in_sum(rows, counts_of(drawn), run.settings)
    story += repairs_in_sum([repair for _, repair in mended])
    command = select.command_for(options, "explain", family)
    if options.repaired:
        command += " --repaired"
    changed = [row.sample or 0 for row, repair in mended if repair.changes]
    sample = min(changed) if changed and options.repaired else telling_sample(rows)
    hints = [f"One sample:  {command} --sample {sample}", f"All of them: {command} --all"]
    if changed and not options.repaired:
        hints.append(f"One repair:  {command} --sample {min(changed)} --repaired")
    return "\n".join([_wrapped(f"{family} ({len(rows):,} samples)", story), "", *hints])


def _wrapped(title: str, paragraphs: list[str]) -> str:
    filled = (
        textwrap.fill(p, 100, break_long_words=False, break_on_hyphens=False) for p in paragraphs
    )
    return "\n\n".join([title, *filled])
