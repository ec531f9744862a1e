"""Digests of content. They name the intermediate files, so a stale one is never reused."""

import hashlib
import io
import os
import time
from pathlib import Path

from coeval.errors import InputError
from coeval.io.pinned import content_digest, failure_digest, stamp_of
from coeval.results import store

CACHE = "sha256.json"


def digest(value: object) -> str:
    return hashlib.sha256(store.encode(value)).hexdigest()[:16]


class FileDigests:
    """The digests of files. One is read again only when its size or a timestamp has changed."""

    def __init__(self, cache_file: Path) -> None:
        self._cache_file = cache_file
        try:
            self._old: dict[str, str] = store.read_json(cache_file)["files"]
        except (OSError, InputError):
            self._old = {}
        self._new: dict[str, str] = {}
        # A file can be written again within the same tick of the file system's clock.
        self._settled, self._fresh = time.time_ns() - 2 * 10**9, set[str]()

    def of(self, path: str) -> tuple[str, int]:
        """The digest and the size. A file that cannot be opened gets its row when it is read."""
        try:
            status = os.stat(path)
            stamp = stamp_of(status)
            entry = self._new.get(path) or self._old.get(path, "")
            self._new[path] = entry if entry.startswith(stamp) else stamp + _hash(path)
        except OSError as error:
            return failure_digest(error), 0
        if status.st_ctime_ns > self._settled:
            self._fresh.add(path)
        return self._new[path].removeprefix(stamp), status.st_size

    def save(self) -> None:
        kept = {path: entry for path, entry in self._new.items() if path not in self._fresh}
        if kept != self._old:
            store.write_json(self._cache_file, {"files": kept})


def _hash(path: str) -> str:
    with io.FileIO(path) as stream:
        return content_digest(stream)
