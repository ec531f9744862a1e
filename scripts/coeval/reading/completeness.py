"""Reads how much of each genome was sequenced, from a table of shares or of missing fractions."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io.delimited import Lines, cells, delimiter_of, rows_of
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted
from coeval.reading.given import nearest_names
from coeval.reading.preparation import load, synonyms_of
from coeval.reading.synonyms import Matcher
from coeval.settings import Settings

_VALUE = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)")
_MISSING = re.compile(
    r"miss|absent|(?:in|un|no[nt][\W_]?)(?:complete|sequenced|sampled|present)", re.I
)
_SEQUENCED = re.compile(r"(?<!in)complete|(?<!un)(sequenced|sampled)|present|busco", re.I)
_COMPLETENESS = re.compile(r"^completeness$", re.I)
_SPECIES = re.compile(r"species|taxon|taxa|organism|genome|strain|name", re.I)
_ADD_HEADER = "add a first line with 'species' and either 'completeness' or 'missing'"


class _Row(NamedTuple):
    """One species and its value, with the line and the text that they were read from."""

    line: int
    species: str
    text: str
    value: float
    """From 0 to 1."""


def read_completeness(settings: Settings, species: Collection[str]) -> tuple[dict[str, float], str]:
    """The share sequenced of each listed species, and a sentence on how the file was read."""
    synonyms = synonyms_of(settings)

    def read(path: Path) -> tuple[dict[str, float], str]:
        rows, delimiter, heading = _table(rows_of(path))
        missing, why = _meaning(rows, delimiter, heading, path.name)
        share = _shares(rows, missing, species, synonyms)
        meaning = "the missing fraction" if missing else "the sequenced share"
        least = min(share, key=share.__getitem__)
        return share, (
            f"{settings.completeness} was read as {meaning} of {counted(len(share), 'genome')}, "
            f"since {why}; the least complete is {least}, with {share[least] * 100:.3g}% sequenced."
        )

    return load(settings, "completeness", settings.completeness, read) or ({}, "")


def _table(lines: Lines) -> tuple[list[_Row], str, str]:
    """The rows, their delimiter, and the heading of the values, if there is one."""
    body = [(number, line) for number, line in lines if not line.startswith("#")]
    if not body:
        raise InputError("it lists no species; give two columns, species and completeness")
    has_colon = ":" in body[-1][1] and _VALUE.fullmatch(body[-1][1].rpartition(":")[2].strip())
    delimiter = ":" if has_colon else delimiter_of(body)
    table = [(number, _cells(line, delimiter)) for number, line in body]
    header: list[str] = []
    if len(table) > 1 and _is_header(table[0][1]):
        header = table.pop(0)[1]
    elif remarks := [line for number, line in lines if number < body[0][0]]:
        last = _cells(remarks[-1].lstrip("# "), delimiter)
        header = last if len(last) == len(table[0][1]) and _is_header(last) else []
    name, column = _columns(header, len(table[0][1]))
    width, found = max(2, len(header) if len(table[0][1]) > 2 else 0), []
    for number, row in table:
        match = max(name, column) < len(row) <= width and _VALUE.fullmatch(row[column])
        if not match:
            raise InputError(
                f"line {number} is not a species and a number; give these two, "
                "or a header that names the columns species and completeness"
            )
        found.append(
            (_Row(number, row[name], match[0], float(match[1].replace(",", "."))), match[2])
        )
    heading = " ".join(header[1:]) if width == 2 and name == 0 else header[column]
    return _as_fractions(found, "%" in heading or "percent" in heading.lower()), delimiter, heading


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == ":" and ":" in line:
        return [cell.strip() for cell in line.rsplit(":", 1)]
    line = re.sub(r"(?<=\d) +%", "%", line)
    return cells(line, delimiter_of([(0, line)]) if delimiter == ":" else delimiter)


def _is_header(row: list[str]) -> bool:
    is_damaged = len(row) < 2 or re.fullmatch(r"|na|n/a|nan|null|[-?.]|\d.*", row[1], re.I)
    return not is_damaged and not any(map(_VALUE.fullmatch, row))


def _columns(header: list[str], width: int) -> tuple[int, int]:
    """The column of the species and that of the values, by the header's words, or else 0 and 1."""
    if width == 2 and len(header) != 2:
        return 0, 1
    moved = width > 2 or any(map(_SPECIES.fullmatch, header[1:]))
    for words in (_COMPLETENESS, _SEQUENCED, _MISSING):
        found = [i for i, cell in enumerate(header) if words.search(cell) and (i or moved)]
        if len(found) == 1:
            others = [i for i in range(len(header)) if i != found[0]]
            return next((i for i in others if _SPECIES.search(header[i])), others[0]), found[0]
    if width > 2 and header:
        raise InputError("its header does not single out a column; name just one 'completeness'")
    return 0, 1


def _as_fractions(found: list[tuple[_Row, str]], headed_percent: bool) -> list[_Row]:
    """The rows with values from 0 to 1. Each comes with its percent sign, if it has one."""
    in_percent, rows = headed_percent or any(row.value > 1 and not sign for row, sign in found), []
    for row, sign in found:
        if in_percent and not sign and not headed_percent and 0 < row.value <= 1:
            raise InputError(
                f"line {row.line} has {row.text}, but other values are above 1; "
                "write all as shares from 0 to 1, or with percent signs"
            )
        rows.append(row._replace(value=row.value / 100) if sign or in_percent else row)
        if not 0 <= rows[-1].value <= 1:
            raise InputError(
                f"line {row.line} has {row.text}; give a share from 0 to 1, or to 100%"
            )
    if in_percent and not headed_percent and max(row.value for row in rows) < 0.02:
        raise InputError("it has a value just above 1; give shares up to 1, or add percent signs")
    return rows


def _meaning(rows: list[_Row], delimiter: str, heading: str, name: str) -> tuple[bool, str]:
    """Whether the values are missing fractions, and what tells so."""
    values = [row.value for row in rows]
    if re.search(r"famil", heading, re.I):
        raise InputError(
            f"its header says '{heading}', but a share of gene families counts their losses too; "
            "give the share of each genome that was sequenced"
        )
    if (said := _says_missing(heading)) is not None:
        return said, f"its header says '{heading}'"
    if said := _says_missing(name):
        return True, "its name says so"
    is_table = delimiter not in ": " or bool(heading) or any("%" in row.text for row in rows)
    if is_table:
        return False, "it is a table that does not say 'missing'"
    form = "species:fraction" if delimiter == ":" else "species fraction"
    if 0 in values and 1 not in values:
        return True, f"it has the form '{form}' and a value of 0"
    if delimiter == " " and 1 in values:
        return False, "it has a value of 1, and no genome is wholly missing"
    if said is False and min(values) >= 0.5:
        return False, "its name says so"
    if said is None and (delimiter == ":" or max(values) <= 0.5):
        return True, f"that is what files of the form '{form}' hold"
    raise InputError(
        f"files of the form '{form}' hold missing fractions, but this one may hold the shares "
        f"that were sequenced; {_ADD_HEADER}"
    )


def _says_missing(words: str) -> bool | None:
    missing, sequenced = bool(_MISSING.search(words)), bool(_SEQUENCED.search(words))
    return missing if missing or sequenced else None


def _shares(
    rows: list[_Row], missing: bool, species: Collection[str], synonyms: Mapping[str, list[str]]
) -> dict[str, float]:
    names = tuple(sorted(species))
    star = SpeciesTree([-1] + [0] * len(names), ["", *names])
    renamed = Matcher(star, synonyms).renames({row.species for row in rows})
    found: dict[str, float] = {}
    for row in rows:
        name = renamed.get(row.species, row.species)
        if name not in star.species:
            raise InputError(
                f"line {row.line}: '{name}' is not in the species tree (nearest names: "
                f"{nearest_names(name, names)}); make the names agree, or remove the line"
            )
        share = round(1 - row.value, 12) if missing else row.value
        if share == 0:
            other = "the shares sequenced" if missing else "missing fractions"
            raise InputError(
                f"line {row.line}: {row.text} would mean that nothing of '{name}' was sequenced; "
                f"correct it, or if the values are {other}, {_ADD_HEADER}"
            )
        if found.setdefault(name, share) != share:
            raise InputError(f"line {row.line} gives '{name}' a second value; keep one")
    return found
