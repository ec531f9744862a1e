"""Digests of content. They name the intermediate files, so a stale one is never mistaken."""

import hashlib
import os
from functools import cache
from pathlib import Path

import coeval
from coeval.errors import InputError
from coeval.resources import PACKAGE
from coeval.results import store


def digest(value: object) -> str:
    return hashlib.sha256(store.dumps(value).encode()).hexdigest()[:16]


@cache
def code_version() -> str:
    """Snakemake does not notice a change in an imported module, so the code is an input too."""
    files = sorted(
        path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".html", ".js", ".css")
    )
    return digest([coeval.__version__, *(_hash(str(path)) for path in files)])


class FileDigests:
    """Reads a file again only when its size, its date or the date of its inode has changed."""

    def __init__(self, cache_file: Path) -> None:
        self._cache_file = cache_file
        try:
            self._old: dict[str, str] = store.read_json(cache_file)["files"]
        except (OSError, ValueError, InputError):
            self._old = {}
        self._new: dict[str, str] = {}

    def of(self, path: str) -> tuple[str, int]:
        """The digest and the size. A file that cannot be opened gets its row when it is read."""
        try:
            status = os.stat(path)
            stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} "
            entry = self._new.get(path) or self._old.get(path, "")
            self._new[path] = entry if entry.startswith(stamp) else stamp + _hash(path)
        except OSError as error:
            return f"error {error.errno}", 0
        return self._new[path].removeprefix(stamp), status.st_size

    def save(self) -> None:
        if self._new != self._old:
            store.write_json(self._cache_file, {"files": self._new})


def _hash(path: str) -> str:
    hashed = hashlib.sha256()
    with open(path, "rb", buffering=0) as stream:
        while block := stream.read(2**16):
            hashed.update(block)
    return hashed.hexdigest()[:24]
