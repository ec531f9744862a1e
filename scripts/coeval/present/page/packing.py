"""The page's data as script elements, so cut that a browser parses only what is asked for."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from isal import igzip
from markupsafe import Markup

from coeval.results import store

_PLAIN_BYTES = 2**15
_PARTS = 64


@dataclass(frozen=True)
class Blob:
    text: Markup
    is_packed: bool
    """Whether it is gzip in base64, or else JSON."""


def blobs(start: Mapping[str, object], lists: Mapping[str, Sequence[object]]) -> dict[str, Blob]:
    """``start`` is read at once. Item i of a list is in part i modulo the number of its parts."""
    parts = {name: min(_PARTS, len(items) // 50 + 1) for name, items in lists.items()}
    return {"start": _blob({**start, "parts": parts})} | {
        f"{name}-{i}": _blob(lists[name][i::count])
        for name, count in parts.items()
        for i in range(count)
    }


def _blob(value: object) -> Blob:
    if len(text := store.dumps(value)) > _PLAIN_BYTES:
        return Blob(
            Markup(base64.b64encode(igzip.compress(text.encode(), 2, mtime=0)).decode()), True
        )
    return Blob(Markup(text.replace("<", "\\u003c")), False)  # no name can then end the element
