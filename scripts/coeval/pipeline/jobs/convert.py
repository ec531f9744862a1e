"""The jobs that read input. They stream, so each holds one family at a time."""

import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from coeval.errors import InputError
from coeval.io import files
from coeval.io.piece import Piece
from coeval.io.pinned import pinned
from coeval.model.family import PassedOver
from coeval.pipeline.given_dates import TASK, mean_of
from coeval.pipeline.job import Job
from coeval.present.words.input_report import InputReport
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.families import Converter
from coeval.reading.plain.families import PlainConverter
from coeval.reading.source import Source
from coeval.reading.tools import LAYOUTS
from coeval.reading.tools.species_files import SpeciesFile
from coeval.results import codec, store
from coeval.results.records import InputRecord
from coeval.results.roster import IN_ROW_ORDER, F, Lister
from coeval.results.store import Record
from coeval.settings import Settings

_BUFFERED_CHARACTERS = 2**25
_COUNT = "count.json"


def split(job: Job) -> None:
    """Distribute the trees of one large file over parts, without parsing them."""
    about, folder = job.plan.task(job.wildcards["file"]), job.outputs["parts"]
    source, parts = store.as_object(about["source"], Source), about["parts"]
    with files.replacing(folder) as partial, pinned(about["pins"]):
        partial.mkdir()
        counts = _deal(cut(source, job.settings), partial, parts)
        store.write_json(partial / _COUNT, {"items": counts})
        shutil.rmtree(folder, ignore_errors=True)  # from a job that outlived its killed run
    job.log(f"{source.path}: {sum(counts)} trees in {parts} parts")


def _deal(items: Iterable[LocatedPiece | PassedOver], folder: Path, parts: int) -> list[int]:
    """Writes the parts, each with whole families, and returns how many trees each has."""
    pending: list[list[str]] = [[] for _ in range(parts)]

    def flush() -> None:
        for part, lines in enumerate(pending):
            with (folder / f"{part}.jsonl").open("a", encoding="ascii") as stream:
                stream.writelines(lines)
            lines.clear()

    size, counts = 0, [0] * parts
    for item in items:
        part = 0
        if isinstance(item, LocatedPiece):
            part = (item.source.family_of(item.position) - 1) % parts
            record = {"position": item.position, "layout": item.layout.name, "piece": item.piece}
        else:
            record = {"passed_over": item}
        line = store.dumps(record) + "\n"
        pending[part].append(line)
        counts[part] += 1
        if (size := size + len(line)) > _BUFFERED_CHARACTERS:
            flush()
            size = 0
    flush()
    return counts


def convert(job: Job) -> None:
    """Reads each tree of a batch into a ``FamilyTree``, and stores it."""
    with _reading_batch(job) as (pieces, maps):
        inferred = job.estimated_tree.given if job.plan.species.infers else None
        known = SpeciesFile(inferred, inferred, False) if inferred else mean_of(job.plan.task(TASK))
        converter = Converter(job.plan.species.for_reading(job.settings), maps, known)
        with codec.writing(job.outputs["families"]) as write:
            for family in _yield_and_list(job, converter.read_all(pieces)):
                write(family, codec.family_record(family))


def unroot(job: Job) -> None:
    """Read a batch as plain trees. They are stored without species trees, since a run has one."""
    settings = replace(job.plan.species.for_reading(job.settings), reconcile=True)
    with _reading_batch(job, as_plain=True) as (pieces, maps):
        converter = PlainConverter(settings, maps, mean_of(job.plan.task(TASK)))
        found = _yield_and_list(job, converter.read_all(pieces))
        families = [replace(family, species_tree=None, named_tree=None) for family in found]
    store.write_all(job.outputs["plain"], sorted(families, key=IN_ROW_ORDER))


@contextmanager
def _reading_batch(
    job: Job, as_plain: bool = False
) -> Iterator[tuple[Iterator[LocatedPiece | PassedOver], list[str]]]:
    """The trees of the job's batch, and the files of ``species_map``, all as they were planned."""
    task, shared = job.plan.task(job.wildcards["batch"]), job.plan.task("side_files")
    folders = {path.name: path for path in job.inputs["splits"]}
    items, settings = task["items"], job.settings
    if as_plain:
        settings, plain = replace(settings, reconcile=True), task["as_plain"]
        items = [[plain[x["path"]], *part] for x, *part in items if x["path"] in plain]
    with pinned(task["pins"] | shared["pins"]):
        yield _pieces_of(items, folders, settings), shared["maps"]


def _yield_and_list(job: Job, items: Iterable[F | PassedOver]) -> Iterator[F]:
    """Yields the families of a batch, and after the last one writes the batch's ``Listing``."""
    lister, formats = Lister(), Counter[str]()
    for family in lister.families(items):
        yield family
        formats[family.format or "unreadable"] += 1
        if not family.was_read:
            job.log(f"unreadable: {family.note}")
    store.write_all(job.outputs["listed"], [listing := lister.listing()])
    for item in listing.passed_over:
        job.log(f"passed over {item.source}: {item.reason}")
    job.log_counts(formats)


def inventory(job: Job) -> None:
    """Says what was read as plain trees, and stores the families that only the gene table has."""
    report = InputReport(job.listings, job.settings, job.plan.species.rule)
    report.require_readable()
    shared, trees = job.plan.task("side_files"), codec.read_plain_families(job.inputs["plain"])
    with pinned(shared["pins"]):
        report = report.with_gene_tables(shared["gene_tables"], trees)
    store.write_all(job.outputs["treeless"], report.treeless.families)
    job.finish(InputRecord(report.run_tree, _announced(job, report)))


def given_tree(job: Job) -> None:
    """Picks the one species tree of the run, among those that the families came with."""
    report = InputReport(job.listings, job.settings)
    if not job.plan.species.infers:  # or else the species tree is a result already
        report.require_readable(job.plan.passed_over())
    found = report.run_tree if report.run_tree.named else job.estimated_tree  # no tree has events
    warnings = report.warnings() if job.settings.reads_plain else _announced(job, report)
    job.log(found.problem or "all families are on one tree")
    job.finish(InputRecord(found, warnings))


def _announced(job: Job, report: InputReport) -> list[str]:
    """Prints what was read, and returns the warnings."""
    warnings = report.warnings()
    job.announce(report.summary(), [*filter(None, [report.unreadable()]), *warnings])
    return warnings


def _pieces_of(
    items: list[Any], splits: dict[str, Path], settings: Settings
) -> Iterator[LocatedPiece | PassedOver]:
    for fields, split_name, part in items:
        source = store.as_object(fields, Source)
        if split_name:
            yield from (
                _located_piece(source, record) for record in _part(splits[split_name], part)
            )
        else:
            yield from cut(source, settings)


def _part(folder: Path, part: int) -> Iterator[Record]:
    with suppress(FileNotFoundError, ValueError, InputError):
        due = store.read_json(folder / _COUNT)["items"][part]
        with (folder / f"{part}.jsonl").open(encoding="ascii") as stream:
            for line in stream:
                due -= 1
                yield store.loads(line)
        if not due:
            return
    raise InputError(f"{folder} lacks trees that it should hold; delete it and run again")


def _located_piece(source: Source, record: Record) -> LocatedPiece | PassedOver:
    if "passed_over" in record:
        return PassedOver(**record["passed_over"])
    layout, piece = LAYOUTS[record["layout"]], Piece(**record["piece"])
    return LocatedPiece(source, record["position"], layout, piece)
