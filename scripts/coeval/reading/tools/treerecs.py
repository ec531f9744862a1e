"""Treerecs, which writes each family in up to four formats that others' readers take."""

import re

from coeval.model.family import Naming
from coeval.reading.tools.tool import Folder, Tool

_FULLEST_FIRST = (".recphylo.xml", ".recphylo", ".nhx", ".phylo.xml", ".nwk")
_FILE = re.compile(rf"(.+)_recs({'|'.join(map(re.escape, _FULLEST_FIRST))})")


def _naming(name: str, _folder: Folder) -> Naming | None:
    match = _FILE.fullmatch(name)
    return match and Naming(match[1])


def _fuller(name: str, _folder: Folder) -> list[str]:
    match = _FILE.fullmatch(name)
    better = _FULLEST_FIRST[: _FULLEST_FIRST.index(match[2])] if match else ()
    return [f"{match[1]}_recs{ending}" for ending in better if match]


TOOL = Tool("Treerecs", naming=_naming, fuller=_fuller)
