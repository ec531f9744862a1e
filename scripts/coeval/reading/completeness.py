"""Reads how much of each genome was sequenced, from a table of shares or of missing fractions."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io.delimited import ALIGNED, MISSING, Row, Table, columns_named, content_lines, table_of
from coeval.io.text import open_text
from coeval.model.plain import PlainFamily
from coeval.phrases import counted, listing
from coeval.reading.given import nearest_names
from coeval.reading.preparation import load, synonyms_of
from coeval.reading.synonyms import Matcher
from coeval.settings import Settings

_VALUE = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_MISSING = re.compile(
    r"\b(missing(ness)?|absent|(in|un|no[nt] ?)(complete(ness)?|sequenced|sampled|present))\b"
)
_SEQUENCED = re.compile(r"\b(complete(ness)?|sequenced|sampled|present|busco)\b")
_COMPLETENESS = re.compile(r"^completeness$")
_SPECIES = re.compile(r"\b(species|taxon|taxa|organism|genome|strain|name|bin|input file)( id)?$")
_BESIDE_PERCENTAGES = re.compile(r"contamination|fragmented", re.I)
"""Columns of CheckM and of BUSCO, whose tables are in percent."""
_ADD_HEADER = "add a first line with 'species' and either 'completeness' or 'missing'"


@dataclass(frozen=True)
class Completeness:
    """The sequenced share of each listed genome, and what to tell the user about the file."""

    shares: dict[str, float] = field(default_factory=dict)
    how_read: str = ""
    warnings: tuple[str, ...] = ()


class _Value(NamedTuple):
    """The value of one genome, with the line and the text that it was read from."""

    line: int
    species: str
    text: str
    fraction: float


def read_completeness(settings: Settings, species: Collection[str]) -> Completeness:
    matcher = Matcher(species, synonyms_of(settings))

    def read(path: Path) -> Completeness:
        table, has_colons = _table(path)
        if not (rows := list(table.rows)):
            raise InputError("it lists no species; give two columns, species and completeness")
        name, column = _columns(table.header)
        names = matcher.renamed([row.cell(name) for row in rows])
        known = [(x, row) for x, row in zip(names, rows, strict=True) if x in species]
        if not known:
            raise InputError(
                f"line {rows[0].line}: '{names[0]}' is not in the species tree, nor is any other "
                f"name (nearest: {nearest_names(names[0], tuple(sorted(species)))}); "
                "make them agree"
            )
        values = _values(known, column, table.header)
        heading = table.header[column] if table.header else ""
        missing, why = _meaning(values, heading, ":" if has_colons else table.delimiter, path.name)
        shares = _shares(values, missing)
        meaning = "the missing fraction" if missing else "the sequenced share"
        least = min(shares, key=shares.__getitem__)
        how_read = (
            f"{settings.completeness} was read as {meaning} of {counted(len(shares), 'genome')}, "
            f"since {why}; the least complete is {least}, "
            f"with {shares[least] * 100:.3g}% sequenced."
        )
        skipped = [f"'{x}'" for x in names if x not in species]
        warning = (
            f"completeness: skipped {counted(len(skipped), 'genome')} that the species tree lacks: "
            f"{listing(skipped, 10)}; a species without a row is taken as complete"
        )
        return Completeness(shares, how_read, (warning,) if skipped else ())

    return load(settings, "completeness", settings.completeness_file, read) or Completeness()


def completeness_for(
    settings: Settings, species: Collection[str], families: Callable[[], Iterable[PlainFamily]]
) -> Completeness:
    """Completeness from the file, or under ``coverage`` the share of families with each species."""
    if settings.completeness_file or not settings.completeness:
        return read_completeness(settings, species)
    having, total = Counter[str](), 0
    for family in families():
        having.update(set(family.species))
        total += family.was_read
    shares = {name: max(having[name], 0.5) / total for name in sorted(species)}  # 0 is impossible
    least = min(shares, key=shares.__getitem__)
    return Completeness(
        shares,
        "Each species' completeness was taken as the share of families that have it; the least "
        f"complete is {least}, with {having[least]:,} of {total:,}.",
    )


def _words(text: str) -> str:
    """The words of a heading or a file's name, in lower case and with a space between."""
    return " ".join(_WORD.findall(text)).lower()


def _table(path: Path) -> tuple[Table, bool]:
    """The table, and whether it has the form ``species:fraction``."""
    with open_text(path) as stream:
        content = [(n, re.sub(r"(?<=\d) +%", "%", line)) for n, line in content_lines(stream)]
    start, colon, end = (content[-1][1] if content else "").rpartition(":")
    if has_colons := bool(colon and "\t" not in start and _VALUE.fullmatch(end.strip())):
        content = [(n, _with_tab(line)) for n, line in content]
    return table_of(content, _is_header, "\t" if has_colons else ""), has_colons


def _with_tab(line: str) -> str:
    """A line of a file with colons, whose header may have any delimiter."""
    return "\t".join(line.rsplit(":", 1) if ":" in line else re.split(r"[\s,;]+", line, maxsplit=1))


def _is_header(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) < 2:
        return False
    if any(_COMPLETENESS.match(_words(cell)) for cell in row):
        return True
    is_data = any(map(_VALUE.fullmatch, filled)) or MISSING.fullmatch(filled[1])
    names_a_column = any(
        _SPECIES.search(x) or _says_missing(x) is not None for x in map(_words, row)
    )
    return not is_data and not filled[1][0].isdigit() and names_a_column


def _columns(header: list[str]) -> tuple[int, int]:
    """The column of the species and that of the values, by the header's words, or else 0 and 1."""
    words = {i: _words(cell) for i, cell in enumerate(header) if cell}
    for pattern in (_COMPLETENESS, _SEQUENCED, _MISSING):
        if len(found := [i for i in words if pattern.search(words[i])]) == 1:
            others = [i for i in words if i != found[0]]
            return next((i for i in others if _SPECIES.search(words[i])), others[0]), found[0]
    if len(words) > 2:
        raise InputError("its header does not single out a column; name just one 'completeness'")
    return (min(words), max(words)) if words else (0, 1)


def _values(known: list[tuple[str, Row]], column: int, header: list[str]) -> list[_Value]:
    """The values as fractions from 0 to 1."""
    found = []
    for species, row in known:
        if len(row.cells) > (len(header) or 2) or not (match := _VALUE.fullmatch(row.cell(column))):
            raise InputError(
                f"line {row.line} is not a species and a number; give these two, "
                "or a header that names the columns species and completeness"
            )
        found.append(_Value(row.line, species, match[0], float(match[1].replace(",", "."))))
    is_above_one = any(x.fraction > 1 and "%" not in x.text for x in found)
    says_percent = bool(header and re.search("%|percent|pct", header[column], re.I)) or (
        is_above_one and bool(columns_named(header, _BESIDE_PERCENTAGES))
    )
    values = []
    for value in found:
        has_sign = "%" in value.text
        if is_above_one and not says_percent and not has_sign and 0 < value.fraction <= 1:
            raise InputError(
                f"line {value.line} has {value.text}, but other values are above 1; "
                "write all as shares from 0 to 1, or with percent signs"
            )
        whole = 100 if has_sign or says_percent or is_above_one else 1
        if not 0 <= value.fraction <= whole:
            raise InputError(
                f"line {value.line} has {value.text}; give a share from 0 to 1, or to 100%"
            )
        values.append(value._replace(fraction=value.fraction / whole))
    if is_above_one and not says_percent and max(value.fraction for value in values) < 0.02:
        raise InputError("it has a value just above 1; give shares up to 1, or add percent signs")
    return values


def _meaning(values: list[_Value], heading: str, delimiter: str, name: str) -> tuple[bool, str]:
    """Whether the values are missing fractions, and the evidence for that.

    ALE writes those as ``species:fraction`` and AleRax as ``species fraction``. The form decides
    only where most genomes are then more than half sequenced.
    """
    if re.search(r"famil", heading, re.I):
        raise InputError(
            f"its header says '{heading}', but a share of gene families counts their losses too; "
            "give the share of each genome that was sequenced"
        )
    if (said := _says_missing(_words(heading))) is not None:
        return said, f"its header says '{heading}'"
    if "missing" in _words(name).split():
        return True, "its name says so"
    fractions = [value.fraction for value in values]
    form = {":": "species:fraction", " ": "species fraction", ALIGNED: "species fraction"}
    is_of_a_tool = delimiter in form and not heading and "%" not in values[0].text
    if is_of_a_tool and median(fractions) <= 0.5 and 1 not in fractions:
        return True, f"that is what files of the form '{form[delimiter]}' hold"
    if median(fractions) > 0.5 and 0 not in fractions:
        if not is_of_a_tool:
            return False, "it is a table that does not say 'missing', and most values are high"
        if 1 in fractions:
            return False, "it has a value of 1, and no genome is wholly missing"
    raise InputError(
        f"it may hold the shares that were sequenced, or the fractions that are missing, as for "
        f"'{values[0].species}' on line {values[0].line}; {_ADD_HEADER}"
    )


def _says_missing(words: str) -> bool | None:
    missing, sequenced = bool(_MISSING.search(words)), bool(_SEQUENCED.search(words))
    return missing if missing or sequenced else None


def _shares(values: list[_Value], missing: bool) -> dict[str, float]:
    found: dict[str, float] = {}
    for line, species, text, fraction in values:
        share = round(1 - fraction, 12) if missing else fraction
        if share == 0:
            other = "the shares sequenced" if missing else "missing fractions"
            raise InputError(
                f"line {line}: {text} would mean that nothing of '{species}' was sequenced; "
                f"correct it, or if the values are {other}, {_ADD_HEADER}"
            )
        if found.setdefault(species, share) != share:
            raise InputError(f"line {line} gives '{species}' a second value; keep one")
    return found
