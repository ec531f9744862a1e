"""Writes a scenario with a row for each node of the gene tree."""

from io import StringIO

from coeval.io import tsv
from coeval.model.gene_tree import EVENT_NAMES, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario

COLUMNS = [
    "vertex",
    "parent",
    "name",
    "event",
    "transferred",
    "species_branch",
    "at",
    "time",
    "given_branch",
]


def write(tree: GeneTree, scenario: Scenario, given: SpeciesTree | None = None) -> str:
    """The table of a scenario. ``given`` is the whole tree that it is on, with the user's names."""
    species = scenario.species_tree
    species = species if all(species.name) else species.with_rank_names()
    assert species.time is not None
    named = (
        {x: given.name[given.lca_of(species.species_below(x))] for x in set(scenario.place) - {-1}}
        if given
        else {}
    )
    write_row = tsv.row_writer(text := StringIO(), COLUMNS)
    for v, (x, time) in enumerate(zip(scenario.place, scenario.time, strict=True)):
        at = "unsampled" if x < 0 else "vertex" if time == species.time[x] else "edge"
        cells: list[object] = [
            v,
            tree.parent[v] if v else None,
            tree.name[v],
            EVENT_NAMES[tree.event[v]],
        ]
        cells += [tree.transferred[v], None if x < 0 else species.name[x], at, time, named.get(x)]
        write_row(cells)
    return text.getvalue()
