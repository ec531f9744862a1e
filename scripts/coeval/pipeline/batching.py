"""Assigns files to batches by a hash of their path, so that a change touches one batch."""

import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.source import Source
from coeval.settings import Settings

BATCH_BYTES = 48 * 2**20
"""Ten seconds to a minute of work, against a second to start each of its jobs."""
LARGE_FILE_BYTES = 4 * 2**20
BYTES_A_FILE = 2000
"""Opening a file takes as long as reading this much."""
_HISTORY_TO_TREE, _TREES_IN_A_SAMPLE = 4, 100
"""Guesses: how much longer a history is than its plain tree, and how many trees a sample has."""
_COLUMNS_TO_TREES = 25
"""The factor by which a history is cheaper if it is stored as arrays and is not solved."""


@dataclass(frozen=True)
class Item:
    """A file, or every ``parts``-th tree of one."""

    source: Source
    family: str
    """The key that the files of one family share, which puts them into one batch."""
    digest: str
    size: int
    """Roughly, in bytes of text."""
    pins: dict[str, str]
    """The digest of this file and of each that it is read with, by absolute path."""
    part: int = 0
    parts: int = 1
    divisible: bool = True
    """False if cutting the file into parts could separate the trees of one family."""

    @property
    def is_large(self) -> bool:
        return self.divisible and self.size > LARGE_FILE_BYTES

    def divided(self, parts: int) -> list["Item"]:
        return [replace(self, size=self.size // parts, part=i, parts=parts) for i in range(parts)]


def make_batches(
    files: list[Item], plain: Mapping[str, Source], settings: Settings
) -> list[list[Item]]:
    """The batches. ``plain`` has the files as they are read without events, if any stage does."""
    if settings.reconcile:
        files = [_as_drawn(item, settings) for item in files]
    if settings.reads_plain:
        files = [replace(x, divisible=_is_divisible(x.source, plain)) for x in files]
    else:
        may_divide = len(files) == 1 or settings.batches == "per_family"
        files = [_kept_whole(x, settings) if may_divide or x.is_large else x for x in files]
    if settings.batches == "per_family":
        return _per_family(files, settings)
    if isinstance(settings.batches, int):
        return _fixed(files, settings.batches)
    # A batch of coeval reconcile loads numba twice, so a small folder is not worth dividing.
    return _automatic(files, least_halvings=0 if settings.solves else 1)


def _as_drawn(item: Item, settings: Settings) -> Item:
    """Adds the size of the histories that will be drawn, so that batches are balanced by work."""
    drawn = max(item.size - BYTES_A_FILE, 0) * _HISTORY_TO_TREE * settings.samples
    drawn //= 1 if settings.solves else _COLUMNS_TO_TREES
    drawn //= _TREES_IN_A_SAMPLE if item.source.naming.sampled else 1
    return replace(item, size=item.size + drawn)


def _kept_whole(item: Item, settings: Settings) -> Item:
    """Marks a file as one that stays in one batch, if its trees are the samples of one family."""
    first = next(cut(item.source, settings), None)
    is_sample = isinstance(first, LocatedPiece) and first.layout.sampled
    return replace(item, divisible=not (is_sample or item.source.naming.sampled))


def _is_divisible(source: Source, plain: Mapping[str, Source]) -> bool:
    """Whether a file has several plain families, and cutting it into parts keeps each whole."""
    families = plain[source.path].families if source.path in plain else ()
    return bool(families) and (families == source.families or len(set(families)) == len(families))


def _automatic(files: list[Item], least_halvings: int) -> list[list[Item]]:
    """Batches by size. One that outgrows it is halved by the next bit of the hash."""
    batches = []
    for item in files:
        if item.is_large:
            halvings = next(n for n in count() if item.size >> n <= _most_bytes(n))
            batches += [[part] for part in item.divided(2**halvings)]
    stack = [([(_hash(item), item) for item in files if not item.is_large], 0)]
    while stack:
        group, bit = stack.pop()
        size = sum(item.size for _, item in group)
        if bit < 32 and size > _most_bytes(max(bit, least_halvings)):
            stack += [([x for x in group if x[0] >> bit & 1 == side], bit + 1) for side in (1, 0)]
        elif group:
            batches.append([item for _, item in group])
    return batches


def _most_bytes(halvings: int) -> int:
    """The size of a batch. The first few are smaller, so that a modest input uses several cores."""
    return min(LARGE_FILE_BYTES * int(3**halvings), BATCH_BYTES)


def _fixed(files: list[Item], number: int) -> list[list[Item]]:
    batches = defaultdict(list)
    for item in files:
        if item.is_large or (len(files) == 1 and item.divisible):
            for part in item.divided(number):
                batches[part.part].append(part)
        else:
            batches[_hash(item) % number].append(item)
    return [batches[i] for i in sorted(batches)]


def _per_family(files: list[Item], settings: Settings) -> list[list[Item]]:
    """A batch for each family, by reading every file. Files without a tree join the first."""
    batches: dict[tuple[str, int], list[Item]] = defaultdict(list)
    treeless = []
    for item in files:
        layouts = [x.layout for x in cut(item.source, settings) if isinstance(x, LocatedPiece)]
        if not layouts:
            treeless.append(item)
            continue
        is_one = not item.divisible
        for part in item.divided(
            1 if is_one else max(item.source.families, default=len(layouts)) or 1
        ):
            batches[item.family, part.part].append(part)
    first, *others = [*batches.values()] or [[]]
    return [first + treeless, *others]


def _hash(item: Item) -> int:
    # CRC-32 is linear, so similar names would share its low bits; the product mixes them.
    checksum = zlib.crc32(item.family.encode(errors="surrogateescape"))
    return checksum * 0x9E3779B97F4A7C15 >> 32 & 0xFFFFFFFF
