"""Family names for results of format version 1, which stores none: they come from file names."""

import os
import re

from msgspec.structs import replace

from coeval.io.text import plain_name
from coeval.model.family import Naming
from coeval.results.rows import FAMILY_COLUMNS, Row

COLUMNS = FAMILY_COLUMNS[: FAMILY_COLUMNS.index("message") + 1]

_SAMPLE = re.compile(r"_sample_\d+(?=\.xml$)")
_FIRST_ENDING = re.compile(
    r"(_reconciliated\.\w+|(\.ale)?\.u?ml_rec|_tree\.txt|_events\.newick|\.(txt|json|out))$"
)
_OTHER_ENDING = re.compile(
    r"\.(xml|recphylo(xml)?|phyloxml|nhx|nwk|newick|nw|nh|tree?s?|treefile|ntg|u?ml_rec|rec_uml|"
    r"alerec|reconciled|nex|nexus)$",
    re.I,
)


def naming(source: str) -> Naming:
    unit, sampled = _SAMPLE.subn("_sample_N", plain_name(source))
    name = os.path.basename(unit).removesuffix("_sample_N.xml")
    shorter = _FIRST_ENDING.sub("", name)
    name = (shorter if shorter != name else _OTHER_ENDING.sub("", name)) or name
    return Naming(name, unit if sampled else "", bool(sampled))


def with_naming(row: Row) -> Row:
    own = naming(row.source)
    return replace(row, name=own.name, unit=own.unit)
