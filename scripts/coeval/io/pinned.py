"""Checks that the files a job reads match the digests that its results will be stored under."""

import hashlib
import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, NoReturn

from coeval.errors import ChangedError

_IN_MEMORY = 2**23
_pins: ContextVar[Mapping[str, str] | None] = ContextVar("pins", default=None)


@contextmanager
def pinned(digests: Mapping[str, str]) -> Iterator[None]:
    """A block in which only these files, by absolute path, can be read, with this content."""
    token = _pins.set(digests)
    try:
        yield
    finally:
        _pins.reset(token)


def content_digest(stream: IO[bytes]) -> str:
    hashed = hashlib.sha256()
    while block := stream.read(2**16):
        hashed.update(block)
    return hashed.hexdigest()


def failure_digest(error: OSError) -> str:
    return f"error {error.errno}"


def stamp_of(status: os.stat_result) -> str:
    """A file's size, mtime and ctime. Every write changes the ctime, which cannot be set back."""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} "


def is_file(path: str) -> bool:
    found, pins = os.path.isfile(path), _pins.get()
    if pins is not None:
        digest = pins.get(os.path.abspath(path))
        if (digest is None) if found else (digest and not digest.startswith("error")):
            _changed(path)
    return found


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedReader]:
    """Opens a file, and refuses it if it is pinned and has changed, or changes while it is read."""
    if (pins := _pins.get()) is None:
        with path.open("rb") as stream:
            yield stream
        return
    wanted = pins.get(os.path.abspath(path))
    try:
        raw = io.FileIO(path)
    except OSError as error:
        if failure_digest(error) != wanted:
            _changed(path)
        raise
    with raw:
        before = os.fstat(raw.fileno())
        source = io.BytesIO(raw.readall()) if before.st_size <= _IN_MEMORY else raw
        if content_digest(source) != wanted:
            _changed(path)
        source.seek(0)
        if source is not raw:
            yield io.BufferedReader(source)
            return
        watch = os.dup(raw.fileno())  # the caller closes the stream
        try:
            yield io.BufferedReader(source)
        finally:
            after = os.fstat(watch)
            os.close(watch)
            if stamp_of(after) != stamp_of(before):
                _changed(path)


def _changed(path: Path | str) -> NoReturn:
    raise ChangedError(
        f"{path} was changed, added or removed during the run; "
        "run the same command again when nothing writes to the input"
    )
