"""Reads ``branch_names``: the user's names for ancestors, each with some of its species."""

import re
from pathlib import Path

from coeval.errors import InputError
from coeval.io.delimited import ITEM_SEPARATOR, open_table
from coeval.model.species_tree import SpeciesTree
from coeval.reading.preparation import load, synonyms_of
from coeval.reading.synonyms import Matcher
from coeval.settings import Settings

_NAME = re.compile(
    r"((branch|clade|node|ancestor)[ _.]?)?(name|label)|branch|clade|node|ancestor", re.I
)
_SPECIES = re.compile(
    r"(species|taxa|taxon|tips?|leaf|leaves|descendants?|members?)[ _.]?\w?", re.I
)


def read_clades(path: Path) -> dict[str, list[str]]:
    """The cells after each name. A name may have several rows, and a cell several species."""

    def is_header(cells: list[str]) -> bool:
        return any(map(_NAME.fullmatch, cells)) and any(map(_SPECIES.fullmatch, cells))

    clades: dict[str, list[str]] = {}
    with open_table(path, is_header) as table:
        column = next((i for i, cell in enumerate(table.header) if _NAME.fullmatch(cell)), 0)
        for row in table.rows:
            cells = [cell for i, cell in enumerate(row.cells) if cell and i != column]
            if not cells or not row.cell(column):
                raise InputError(f"line {row.line} is not a name and its species; give both")
            clades.setdefault(row.cell(column), []).extend(cells)
    if not clades:
        raise InputError("it lists no name; give a name and its species on each line")
    return clades


def branch_labels(settings: Settings, tree: SpeciesTree | None) -> tuple[dict[str, str], list[str]]:
    """The user's name for each branch that has one, and a warning for each unused name."""
    clades = load(settings, "branch_names", settings.branch_names, read_clades)
    if not clades or tree is None:
        return {}, [
            "branch_names was not used, since the run has no single species tree"
        ] if clades else []
    matcher, labels, warnings = Matcher(tree.species, synonyms_of(settings)), dict[str, str](), []

    def species_in(cell: str) -> list[str]:
        for parts in ([cell], ITEM_SEPARATOR.split(cell), cell.split()):
            if tree.species.issuperset(found := matcher.renamed([*filter(None, parts)])):
                return found
        return matcher.renamed(ITEM_SEPARATOR.split(cell))

    for name, cells in clades.items():
        species = {own for cell in cells for own in species_in(cell)}
        if unknown := species - tree.species:
            fault = f"the species tree lacks '{min(unknown)}'"
        elif len(species) < 2:
            fault = "it takes two species to name an ancestor"
        elif (branch := tree.name[tree.lca_of(species)]) in labels:
            fault = f"its species have the same last common ancestor as those of '{labels[branch]}'"
        else:
            labels[branch] = name
            continue
        warnings.append(f"branch_names: '{name}' was not used, since {fault}; correct its species")
    return labels, warnings
