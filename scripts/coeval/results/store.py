"""Stored JSON records, which carry a format version: one to a file, or a compressed stream."""

import heapq
import io
import json
import resource
from base64 import b64decode
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import msgspec
from isal import igzip, isal_zlib

from coeval.errors import InputError, blaming
from coeval.io.files import replacing, write_text

FORMAT_VERSION = 4
T = TypeVar("T")
Record = dict[str, Any]
"""JSON as it is parsed. Beyond this module and the codec, a record has a type of its own."""
IN_ROW_ORDER = attrgetter("source", "tree")
_DAMAGED = cast(type[Exception], isal_zlib.error)


def as_record(value: object) -> Any:
    """A dataclass, and all that is in it, as the dictionaries and lists that JSON has."""
    return msgspec.to_builtins(value, enc_hook=_packed)


def as_object(record: Any, kind: type[T]) -> T:
    """Undoes ``as_record``. Whole numbers become floats where ``kind`` has floats."""
    try:
        return msgspec.convert(record, kind, dec_hook=_as_array, str_keys=True)
    except msgspec.ValidationError as error:
        raise InputError(
            f"a stored record is damaged ({error}); delete the folder work in the outdir, "
            "and run again"
        ) from None


def _packed(array: Any) -> tuple[str, tuple[int, ...], bytes]:
    """An array as its type, shape and bytes. Whole numbers take no more bytes than they need."""
    if array.dtype.kind == "i":
        bits = int(abs(array).max(initial=0)).bit_length()
        array = array.astype(next(f"<i{size}" for size in (1, 2, 4, 8) if bits < 8 * size))
    return array.dtype.str, array.shape, array.tobytes()


def _as_array(_kind: type, packed: tuple[str, list[int], str | bytes]) -> object:
    import numpy as np  # most jobs can spare it

    kind, shape, data = packed
    array = np.frombuffer(b64decode(data), kind).reshape(shape)
    return array.astype(np.int64 if array.dtype.kind == "i" else array.dtype)


_encode = msgspec.json.Encoder(enc_hook=_packed).encode


dumps = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=as_record).encode


def loads(text: bytes | str) -> Any:
    try:
        return msgspec.json.decode(text)
    except msgspec.DecodeError:  # msgspec rejects file names that are not valid Unicode
        return json.loads(text)


def encode(value: object) -> bytes:
    """JSON, much faster than by ``dumps``. Strings come out the same, some floats do not."""
    with suppress(UnicodeEncodeError, TypeError):
        text = _encode(value)
        if text.isascii() and b"\x7f" not in text:
            return text
    return dumps(value).encode()


def batch_file(folder: str, batch: str, variant: str = "") -> str:
    """The path of a batch's file below ``work``. ``variant`` is the digest of its settings."""
    return f"{folder}/{batch}.{variant}.jsonl.gz" if variant else f"{folder}/{batch}.jsonl.gz"


def write_json(path: Path, record: object) -> None:
    fields = record if isinstance(record, dict) else as_record(record)
    write_text(path, dumps(fields | {"format_version": FORMAT_VERSION}))


def load(path: Path, kind: type[T]) -> T:
    """The one record of a file."""
    record = read_json(path)
    with blaming(path):
        return as_object(record, kind)


def each(path: Path, kind: type[T], skip: int = 0) -> Iterator[T]:
    """The records of a stream. Up to version 2, those of passed-over files lay among the rows."""
    decode = msgspec.json.Decoder(kind, dec_hook=_as_array).decode
    for line in islice(_lines(path), skip, None):
        try:
            yield decode(line)
        except (msgspec.DecodeError, UnicodeError):
            if [*(record := _parsed(line, path))] != ["passed_over"]:
                with blaming(path):
                    found = as_object(record, kind)
                yield found


def read_json(path: Path) -> Record:
    try:
        return versioned(json.loads(path.read_bytes()), path)
    except ValueError as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} cannot be read ({error}); delete it and run again")


@contextmanager
def writing(path: Path) -> Iterator[Callable[[object], None]]:
    with (
        replacing(path) as partial,
        io.BufferedWriter(igzip.open(partial, "wb", compresslevel=1), 2**17) as stream,
    ):

        def write(record: object) -> None:
            stream.write(encode(record) + b"\n")

        write({"format_version": FORMAT_VERSION})
        yield write


def write_all(path: Path, records: Iterable[object]) -> None:
    with writing(path) as write:
        for record in records:
            write(record)


def reading(path: Path, keys: Collection[str] | None = None) -> Iterator[Record]:
    """The records of a file. ``keys`` picks families by their text up to the gene tree."""
    for line in _lines(path):
        end = -1 if keys is None else line.find(b',"gene_tree":')
        if keys is None or end < 0 or line[:end].decode() in keys:
            yield _parsed(line, path)


def _lines(path: Path) -> Iterator[bytes]:
    try:
        with io.BufferedReader(igzip.open(path, "rb"), 2**15) as stream:
            versioned(json.loads(stream.readline()), path)
            yield from stream
    except (OSError, EOFError, ValueError, _DAMAGED) as error:
        raise _unreadable(path, error) from None


def _parsed(line: bytes, path: Path) -> Record:
    try:
        return dict(loads(line))
    except (ValueError, TypeError) as error:
        raise _unreadable(path, error) from None


def line_starts(trees: Iterable[tuple[str, int]]) -> set[str]:
    """How the lines of these sources and trees begin, so that ``reading`` need parse no other."""
    return {dumps({"source": source, "tree": tree})[:-1] for source, tree in trees}


def merged(paths: Collection[Path], kind: type[T]) -> Iterator[T]:
    """Merges the per-tree records of many sorted files, by input file and then tree number."""
    return merged_by(IN_ROW_ORDER, lambda path: each(path, kind), paths)


def merged_by(
    key: Callable[[T], Any], read: Callable[[Path], Iterable[T]], paths: Collection[Path]
) -> Iterator[T]:
    """What ``read`` finds in many files, each of them sorted by ``key``, in that order.

    Small files are read at once. Batches can be thousands, more than a process may keep open.
    """
    _allow_open_files(2 * len(paths))
    streams = (list(read(path)) if path.stat().st_size < 2**13 else read(path) for path in paths)
    return heapq.merge(*streams, key=key)


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < (wanted := count + 256):
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, hard % 2**63), hard))


def versioned(record: Any, where: object) -> Record:
    version = record.get("format_version") if isinstance(record, dict) else None
    if version is None:
        raise InputError(f"{where} is not a result of coeval; give an outdir or --json output")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{where} has format version {version}, and this coeval reads 1 to "
            f"{FORMAT_VERSION}; upgrade coeval"
        )
    found: Record = record
    return found
