"""The jobs that read input. They stream, so each holds one family at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from coeval.inputs.convert import Converter
from coeval.inputs.cut import Cutting, cut
from coeval.inputs.discover import Source
from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.store import Record
from coeval.syntax.piece import Piece
from coeval.tools import LAYOUTS

_BUFFERED_CHARACTERS = 2**25


def split(job: Job, name: str, folder: Path) -> None:
    """Deal the trees of one large file into parts, without parsing them."""
    about = job.plan.job(name)
    source, parts = Source.restore(about["source"]), about["parts"]
    pending: list[list[str]] = [[] for _ in range(parts)]
    folder.mkdir(parents=True, exist_ok=True)

    def flush() -> None:
        for part, lines in enumerate(pending):
            with (folder / f"{part}.jsonl").open("a", encoding="ascii") as stream:
                stream.writelines(lines)
            lines.clear()

    size = count = 0
    for count, item in enumerate(cut(source, job.plan.settings), 1):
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
    job.log(f"{source.path}: {count} trees in {parts} parts")


def convert(job: Job, batch: str, splits: Sequence[str], output: Path) -> None:
    converter, read = Converter(job.plan.settings), Counter[str]()
    with store.writing(output) as write:
        write_family = codec.family_writer(write)
        for item in _cuttings(job, batch, {Path(path).name: Path(path) for path in splits}):
            if isinstance(item, PassedOver):
                write({"passed_over": vars(item)})
                job.log(f"passed over {item.source}: {item.reason}")
                continue
            family = converter.read(item)
            write_family(family, codec.family_record(family))
            read[family.format or "unreadable"] += 1
            if family.tree is None:
                job.log(f"unreadable: {family.note}")
    job.tally(read)


def _cuttings(job: Job, batch: str, splits: dict[str, Path]) -> Iterator[Cutting | PassedOver]:
    for fields, split_name, part in job.plan.job(batch)["items"]:
        source = Source.restore(fields)
        if not split_name:
            yield from cut(source, job.plan.settings)
            continue
        with (splits[split_name] / f"{part}.jsonl").open(encoding="ascii") as stream:
            yield from (_cutting_of(source, store.loads(line)) for line in stream)


def _cutting_of(source: Source, record: Record) -> Cutting | PassedOver:
    if "passed_over" in record:
        return PassedOver(**record["passed_over"])
    layout, piece = LAYOUTS[record["layout"]], Piece(**record["piece"])
    return Cutting(source, record["position"], layout, piece)
