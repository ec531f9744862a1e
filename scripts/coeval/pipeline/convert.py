"""The jobs that read input. They stream, so each holds one family at a time."""

import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from coeval.errors import InputError
from coeval.inputs.convert import Converter
from coeval.inputs.cut import Cutting, cut
from coeval.inputs.discover import Source
from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.roster import Entry
from coeval.results.store import Record
from coeval.syntax.piece import Piece
from coeval.syntax.pinned import pinned
from coeval.tools import LAYOUTS

_BUFFERED_CHARACTERS = 2**25
_COUNT = "count.json"


def split(job: Job, name: str, folder: Path) -> None:
    """Deal the trees of one large file into parts, without parsing them."""
    about = job.plan.job(name)
    source, parts = Source.restore(about["source"]), about["parts"]
    with store.replacing(folder) as partial, pinned(about["pins"]):
        partial.mkdir()
        count = _deal(cut(source, job.plan.settings), partial, parts)
        store.write_json(partial / _COUNT, {"items": count, "parts": parts})
        shutil.rmtree(folder, ignore_errors=True)  # from a job that outlived its killed run
    job.log(f"{source.path}: {count} trees in {parts} parts")


def _deal(items: Iterable[Cutting | PassedOver], folder: Path, parts: int) -> int:
    pending: list[list[str]] = [[] for _ in range(parts)]

    def flush() -> None:
        for part, lines in enumerate(pending):
            with (folder / f"{part}.jsonl").open("a", encoding="ascii") as stream:
                stream.writelines(lines)
            lines.clear()

    size = count = 0
    for count, item in enumerate(items, 1):
        if isinstance(item, Cutting):
            record = {"position": item.position, "layout": item.layout.name}
            record |= {"piece": vars(item.piece)}
        else:
            record = {"passed_over": vars(item)}
        line = store.dumps(record) + "\n"
        pending[(count - 1) % parts].append(line)
        if (size := size + len(line)) > _BUFFERED_CHARACTERS:
            flush()
            size = 0
    flush()
    return count


def convert(job: Job, batch: str, splits: Sequence[str], output: Path, listed: Path) -> None:
    """``listed`` counts the trees of each file, for ``aggregate`` to name and to expect."""
    about, aids, read = job.plan.job(batch), job.plan.job("aids"), Counter[str]()
    folders, entries, passed = (
        {Path(path).name: Path(path) for path in splits},
        Counter[Entry](),
        [],
    )
    with pinned(about["pins"] | aids["pins"]), store.writing(output) as write:
        converter = Converter(job.plan.settings, aids["maps"])
        write_family = codec.family_writer(write)
        for item in _cuttings(job, about["items"], folders):
            if isinstance(item, PassedOver):
                write({"passed_over": vars(item)})
                passed.append(vars(item))
                job.log(f"passed over {item.source}: {item.reason}")
                continue
            family = converter.read(item)
            write_family(family, codec.family_record(family))
            entries[Entry.of_family(family)] += 1
            read[family.format or "unreadable"] += 1
            if family.tree is None:
                job.log(f"unreadable: {family.note}")
    with store.writing(listed) as write:
        write({"entries": [*entries.items()], "passed_over": passed})
    job.tally(read)


def _cuttings(
    job: Job, items: list[Any], splits: dict[str, Path]
) -> Iterator[Cutting | PassedOver]:
    for fields, split_name, part in items:
        source = Source.restore(fields)
        if split_name:
            yield from (_cutting_of(source, record) for record in _part(splits[split_name], part))
        else:
            yield from cut(source, job.plan.settings)


def _part(folder: Path, part: int) -> Iterator[Record]:
    with suppress(FileNotFoundError, ValueError):
        whole = store.read_json(folder / _COUNT)
        due = len(range(part, whole["items"], whole["parts"]))
        with (folder / f"{part}.jsonl").open(encoding="ascii") as stream:
            for line in stream:
                due -= 1
                yield store.loads(line)
        if not due:
            return
    raise InputError(f"{folder} lacks trees that it should hold; delete it and run again")


def _cutting_of(source: Source, record: Record) -> Cutting | PassedOver:
    if "passed_over" in record:
        return PassedOver(**record["passed_over"])
    layout, piece = LAYOUTS[record["layout"]], Piece(**record["piece"])
    return Cutting(source, record["position"], layout, piece)
