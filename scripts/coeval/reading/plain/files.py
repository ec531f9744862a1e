"""Which family a file of plain trees holds, and which of a family's files is read."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io.text import head_of, open_text
from coeval.model.family import Naming
from coeval.reading import tools
from coeval.reading.file_names import has_tree_ending, inner_family, plain_file_of
from coeval.reading.tools.tool import Worth
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.reading import Aids
from coeval.settings import Settings

_SAMPLERS = {t.name for t in tools.TOOLS if t.readers and all(r.layout.sampled for r in t.readers)}
_ANY_NAME = re.compile("(.+)")


class _Rival(NamedTuple):
    """One of the files that hold the same family. That of the lowest rank is read."""

    rank: tuple[Worth, int]
    path: str


def plain_naming(path: str, usual: Naming, tool: str, settings: Settings) -> Naming:
    """The family of a file of plain trees. ``usual`` and ``tool`` hold for a reconciliation."""
    if not settings.reconcile:
        known = plain_file_of(path) if settings.species_overlap and not tool else None
        return Naming(known.family, sampled=True) if known and known.kind.overlap else usual
    holds = settings.file_holds
    if tool or (known := plain_file_of(path)) is None:
        name = inner_family(usual.name) if tool else usual.name
        is_sample = usual.sampled or holds == "sample" or tool in _SAMPLERS
        return replace(usual, name=name, sampled=is_sample)
    kind = known.kind
    is_sample = kind.worth == Worth.SAMPLE if holds == "auto" else holds == "sample"
    if is_sample and kind.unit:
        unit = os.path.join(os.path.dirname(path), kind.unit.format(known.family))
        return Naming(known.family, unit, sampled=True)
    return Naming(known.family, sampled=is_sample or kind.worth == Worth.COUNTS)


def lesser_files(files: Mapping[str, tuple[Naming, str]], settings: Settings) -> dict[str, str]:
    """The files whose family is in a better file, each with the reason.

    In one folder the name tells the family. Across folders the genes must agree too.
    """
    better: dict[str, str] = {}
    by_name = defaultdict(list)
    for (_, name), rivals in _by_family(files).items():
        best = rivals[0]
        if best.rank != rivals[-1].rank:
            # A damaged sample gets its error, but an alignment in NEXUS must not win.
            fit = (r for r in rivals if r.rank[0] < Worth.UNKNOWN or _genes(r.path, settings))
            best = next(fit, best)
            better |= {rival.path: best.path for rival in rivals if rival.rank != best.rank}
        by_name[name].append((best, rivals))
    for folders in by_name.values():
        if 1 < len(folders) == len({best.rank for best, _ in folders}):
            (best, _), *others = sorted(folders)
            genes = _genes(best.path, settings)
            for other, rivals in others:
                if genes and genes == _genes(other.path, settings):
                    better |= {rival.path: best.path for rival in rivals}
    return {path: f"its family is read from {twin}" for path, twin in better.items()}


def _by_family(files: Mapping[str, tuple[Naming, str]]) -> dict[tuple[str, str], list[_Rival]]:
    """The files of each folder and family, the best first."""
    found, reconciled = defaultdict(list), []
    for path, (naming, tool) in files.items():
        key = os.path.dirname(path), naming.name
        if tool:
            reconciled.append((path, naming.unit, *key))
        elif known := plain_file_of(path):
            found[key].append(_Rival((known.kind.worth, known.rank), path))
        elif has_tree_ending(path):
            found[key].append(_Rival((Worth.UNKNOWN, 0), path))
    counted = {
        key for key, rivals in found.items() if any(r.rank[0] == Worth.COUNTS for r in rivals)
    }
    for path, unit, folder, name in reconciled:
        # The reconciliation of a file of counts may have the species tree's name before its own.
        tails = [name, *(name[i + 1 :] for i, letter in enumerate(name) if letter == "_")]
        family = next((tail for tail in tails if (folder, tail) in counted), name)
        rivals = found[folder, family]
        turn = 0 if unit else 1 + sum(rival.rank[0] == Worth.RECONCILED for rival in rivals)
        rivals.append(_Rival((Worth.RECONCILED, turn), path))
    return {key: sorted(rivals) for key, rivals in found.items()}


def _genes(typed: str, settings: Settings) -> list[str]:
    """The sorted genes of a file's first tree. There are none if it cannot be read."""
    path = settings.path(typed)
    aids = Aids(path, SpeciesRule(pattern=_ANY_NAME), species_overlap=True, ignores_events=True)
    with suppress(InputError), open_text(path) as stream:
        layout = tools.layout_for("auto", tools.sniff(head_of(stream)))
        for piece in layout.cut(stream):
            return sorted(tools.read_bare(layout, piece, aids, "auto")[1].genes)
    return []
