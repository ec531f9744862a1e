"""Plain families as stored records."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from coeval.model.family import Naming
from coeval.model.plain import PlainFamily, Splits, Unrooted
from coeval.results import store
from coeval.results.store import Record

_AS_THEY_ARE = "source", "position", "trees", "note", "format", "mapped"
_TUPLES = "genes", "species", "warnings"


def plain_record(family: PlainFamily) -> Record:
    """Without its species trees, since a run reconciles all its families on one."""
    record = {key: getattr(family, key) for key in (*_AS_THEY_ARE, *_TUPLES)}
    if isinstance(shape := family.shape, Unrooted):
        record["unrooted"] = [shape.parent, shape.gene, shape.support]
    elif shape is not None:
        record["splits"] = [shape.clade, shape.left, shape.right, shape.weight]
    return record | {"naming": vars(family.naming)}


def read_plain_families(paths: Iterable[Path]) -> Iterator[PlainFamily]:
    for record in (record for path in paths for record in store.reading(path)):
        shape: Unrooted | Splits | None = None
        if "unrooted" in record:
            shape = Unrooted(*record["unrooted"])
        elif "splits" in record:
            shape = Splits(*record["splits"])
        fields = {key: record[key] for key in _AS_THEY_ARE}
        fields |= {key: tuple(record[key]) for key in _TUPLES}
        yield PlainFamily(naming=Naming(**record["naming"]), shape=shape, **fields)
