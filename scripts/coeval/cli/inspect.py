"""Say what a run would read, and from which files, without running it."""

import argparse
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.cli import run as run_command
from coeval.model.family import FamilyTree, PassedOver
from coeval.model.plain import PlainFamily, Splits
from coeval.phrases import counted
from coeval.pipeline.species_task import species_task
from coeval.present.words.input_report import InputReport
from coeval.reading.completeness import read_completeness
from coeval.reading.discover import discover
from coeval.reading.families import read_inputs
from coeval.reading.gene_table import gene_tables
from coeval.reading.plain.families import read_plain
from coeval.results.roster import F, Lister
from coeval.settings import load_settings

add_arguments = run_command.add_arguments

_PATH_IN_A_REASON = re.compile(r" (from|with|as) .*")


def run(options: argparse.Namespace) -> int:
    settings = load_settings(run_command.config_for(options))
    lister, kinds, task = Lister(), _Kinds(), SpeciesTask()
    tables, trees = list[str](), list[PlainFamily]()
    if settings.reads_plain:
        plain = replace(settings, reconcile=True)
        sources, passed = discover(plain)
        task = species_task(settings, sources, None)
        tables = gene_tables(settings, sources)
        found = lister.families(read_plain(task.for_reading(plain), sources, passed))
        kinds.add((trees := [*found]) if tables else found)
    else:
        kinds.add(lister.families(read_inputs(settings)))
    report = InputReport([lister.listing()], settings, task.rule)
    print("\n".join(kinds.lines(report.roster.passed, report.roster.damaged)), flush=True)
    report.require_readable()
    report = report.with_gene_tables(tables, trees)
    print(f"coeval: {report.summary()}")
    if settings.completeness_file and settings.reads_plain:
        print(f"coeval: {read_completeness(settings, report.species).how_read}")
    for text in (*filter(None, [report.unreadable()]), *report.warnings()):
        print(f"coeval: warning: {text}")
    return 0


class _Kinds:
    """The files of an input, by their ending and by what became of them."""

    def __init__(self) -> None:
        self._files: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        """For each kind, what to say of each of its files."""

    def add(self, families: Iterable[F]) -> None:
        for family in families:
            what = _read_as(family)
            self._note(family.source, what.partition(":")[0], what)

    def _note(self, path: str, outcome: str, what: str) -> None:
        name = os.path.basename(path)
        ending = re.sub(r"\d+", "N", name[name.rfind(".") :] if "." in name else "")
        self._files[outcome, ending].setdefault(path, what)

    def lines(self, passed: Iterable[PassedOver], damaged: list[FamilyTree]) -> Iterator[str]:
        self.add(damaged)
        for item in passed:
            kind = _PATH_IN_A_REASON.sub("", item.reason)
            self._note(item.source, f"~{kind}", f"passed over: {item.reason}")
        for _, files in sorted(self._files.items()):
            first = min(files)
            more = f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else ""
            yield f"{first}{more}: {files[first]}"


def _read_as(family: FamilyTree | PlainFamily) -> str:
    if not family.was_read:
        return f"unreadable: {family.note}"
    if isinstance(family, FamilyTree):
        kind = "samples of one family" if family.naming.sampled else "a tree for each family"
        return f"read as {family.format} of {family.tool}, {kind}"
    if isinstance(family.shape, Splits):
        pooled = f", pooled from {family.files} files" if family.files > 1 else ""
        return f"read as a sample of plain trees: {family.trees:,} for {family.naming.name}{pooled}"
    assert family.shape is not None
    has_supports = any(support is not None for support in family.shape.support)
    return f"read as a plain tree for each family, {'with' if has_supports else 'without'} supports"
