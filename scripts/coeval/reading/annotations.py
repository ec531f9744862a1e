"""Reads the user's descriptions and categories of families or genes, such as eggNOG-mapper's."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io.delimited import (
    FAMILY_HEADING,
    GENE_HEADING,
    ITEM_SEPARATOR,
    MISSING,
    columns_named,
    open_table,
)
from coeval.reading.trees.gene_species import longest_of

_QUERY = re.compile(r"query([ _]?name)?|id|name", re.I)
_DESCRIPTION = re.compile(
    r"description|desc|annotation|function|product|eggnog (free text desc\.|annot)", re.I
)
_CATEGORY = re.compile(r"(cog[ _]?)?(functional[ _])?(categor(y|ies)|cat\.?|class)", re.I)


class Annotation(NamedTuple):
    description: str = ""
    categories: tuple[str, ...] = ()


class Annotations:
    """What the table says of each family, by the family's name or else by its genes."""

    def __init__(self, rows: dict[str, Annotation]) -> None:
        self._rows = rows
        self.example = next(iter(rows))

    def of(self, family: str, genes: Sequence[str], species: Sequence[str]) -> Annotation | None:
        """Its own row, or else its genes' commonest description and each category that half
        of them have."""
        if family in self._rows:
            return self._rows[family]
        found = []
        for gene, own in zip(genes, species, strict=True):
            without_species = gene[len(own) + 1 :] if gene[: len(own)] == own else gene
            if (row := self._rows.get(gene) or self._rows.get(without_species)) is not None:
                found.append(row)
        if not found:  # the name of a tree's file may go on, as in OG1.fa.aln
            return None if ":" in family else self._rows.get(longest_of(family, self._rows))
        descriptions = Counter(row.description for row in found if row.description)
        categories = Counter(category for row in found for category in row.categories)
        categorised = sum(bool(row.categories) for row in found)
        return Annotation(
            max(sorted(descriptions), key=descriptions.__getitem__, default=""),
            tuple(sorted(name for name, count in categories.items() if 2 * count >= categorised)),
        )


def read_annotations(path: Path, header_only: bool = False) -> Annotations:
    """A name may have several rows, whose categories add up."""

    def is_header(cells: list[str]) -> bool:
        return len(cells) > 1 and any(columns_named(cells, x) for x in (_DESCRIPTION, _CATEGORY))

    rows: dict[str, Annotation] = {}
    with open_table(path, is_header) as table:
        header = table.header
        descriptions, categories = (columns_named(header, x) for x in (_DESCRIPTION, _CATEGORY))
        keys = [i for x in (FAMILY_HEADING, GENE_HEADING, _QUERY) for i in columns_named(header, x)]
        keys += (i for i in range(len(header)) if i not in (*descriptions, *categories))
        if not keys:
            raise InputError(
                "it has no header that names its columns; head them family (or gene), and "
                "description, category or both"
            )
        for row in table.rows:
            name, *cells = (
                "" if not own or MISSING.fullmatch(row.cell(own[0])) else row.cell(own[0])
                for own in (keys, descriptions, categories)
            )
            if len(row.cells) > len(header) and table.delimiter != "\t":
                raise InputError(
                    f"line {row.line} has more cells than the header; separate them by tabs, or "
                    "put quotes around a description"
                )
            own = [*filter(None, ITEM_SEPARATOR.split(cells[1]))]
            if categories and "cog" in header[categories[0]].lower():
                own = [
                    x for word in own for x in (word if re.fullmatch("[A-Z]+", word) else [word])
                ]
            before = rows.get(name, Annotation())
            rows[name] = Annotation(
                before.description or cells[0], tuple(sorted({*before.categories, *own}))
            )
            if header_only:
                break
    rows.pop("", None)
    if not rows and not header_only:
        raise InputError("it has a header and no row; list the families or genes below it")
    return Annotations(rows or {"": Annotation()})
