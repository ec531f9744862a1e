"""The one place where input bytes become text: compression, encoding and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from coeval.errors import InputError
from coeval.io import limits
from coeval.io.pinned import open_bytes

COMPRESSION = re.compile(r"\.(gz|bz2|xz)$", re.I)
_BLOCK = 2**20
_HEAD = 2**16
_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf|iso-8859-1\b|us-)([-\w]+)", re.I)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252, which is Latin-1 and a few more letters."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("coeval-western", _as_western)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open a file however it was saved. Any fault in reading it becomes an ``InputError``."""
    try:
        with open_bytes(path) as raw:
            magic = raw.peek(6)
            opener = next((o for start, o in _OPENERS.items() if magic.startswith(start)), None)
            stream = raw
            if opener is not None:
                _measure(opener(raw))
                raw.seek(0)
                stream = opener(raw)
            encoding = _encoding(stream.peek(256)[:256])
            errors = "coeval-western" if encoding == "utf-8-sig" else "strict"
            if encoding == "utf-8-sig" and not stream.peek(3).startswith(codecs.BOM_UTF8):
                encoding = "utf-8"  # which is decoded without a step through Python
            with io.TextIOWrapper(stream, encoding, errors) as text:
                yield text
    except EOFError:
        raise InputError("the compressed file is cut short; copy or compress it again") from None
    except UnicodeError as error:
        raise InputError(f"the text is damaged ({error}); save it again as UTF-8") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        if reason := getattr(error, "strerror", None):
            raise InputError(
                f"cannot be opened ({reason}); check the path and permissions"
            ) from None
        raise InputError(f"the compressed data is damaged ({error}); copy it again") from None


def plain_name(path: str) -> str:
    """A path without ``.gz`` and the like."""
    return COMPRESSION.sub("", path) if path[-1:] in "zZ2" else path


def head_of(stream: TextIO) -> str:
    head = stream.read(_HEAD)
    stream.seek(0)
    return head


def lines(stream: TextIO) -> Iterator[tuple[int, str]]:
    """Numbered lines, none of them past the limit."""
    number, parts, size = 0, [], 0
    while part := stream.readline(_BLOCK):
        if not part.endswith("\n"):
            parts.append(part)
            size += len(part)
            limits.check_characters(size)
            continue
        if parts:
            part, parts, size = "".join([*parts, part]), [], 0
        number += 1
        yield number, _composed(part)
    if parts:
        yield number + 1, _composed("".join(parts))


def blocks(stream: TextIO) -> Iterator[str]:
    while block := stream.read(_BLOCK):
        yield _composed(block)


def whole(stream: TextIO) -> str:
    parts, size = [], 0
    for block in blocks(stream):
        parts.append(block)
        size += len(block)
        limits.check_characters(size)
    return "".join(parts)


def _composed(text: str) -> str:
    """The text with one spelling for each accented letter, so that no species has two names."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _measure(stream: IO[bytes]) -> None:
    """Test the size and the checksum before any of the content is used."""
    size = line = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        line = 0 if b"\n" in block else line + len(block)
        limits.check_characters(line)
        if len(block) == _BLOCK and block.isspace():
            raise InputError(
                "it decompresses to a megabyte of blank space; check that it is a tree file"
            )
        if size > limits.MAX_DECOMPRESSED_BYTES:
            raise InputError(
                f"it decompresses to more than the limit of {limits.MAX_DECOMPRESSED_BYTES:,} "
                "bytes; decompress it or split it"
            )


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 3 > len(start) and min(even, odd) * 10 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := _DECLARED.match(start):
        try:
            b"<".decode(declared[1].decode())
        except (LookupError, UnicodeError):
            raise InputError(
                f"it declares the unknown encoding {declared[1].decode()}; save it as UTF-8"
            ) from None
        return declared[1].decode()
    return "utf-8-sig"
