"""Writes a scenario with a row for each gene vertex."""

from coeval.model.gene_tree import EVENT_NAMES, GeneTree
from coeval.model.verdict import Scenario
from coeval.results import tsv

COLUMNS = ["vertex", "parent", "name", "event", "transferred", "species_branch", "at", "time"]


def write(tree: GeneTree, scenario: Scenario) -> str:
    species = scenario.species_tree.with_rank_names()
    assert species.time is not None
    rows = []
    for v, (x, time) in enumerate(zip(scenario.place, scenario.time, strict=True)):
        at = "unsampled" if x < 0 else "vertex" if time == species.time[x] else "edge"
        cells: list[object] = [
            v,
            tree.parent[v] if v else None,
            tree.name[v],
            EVENT_NAMES[tree.event[v]],
        ]
        cells += [tree.transferred[v], None if x < 0 else species.name[x], at, time]
        rows.append(dict(zip(COLUMNS, cells, strict=True)))
    return tsv.table(COLUMNS, rows)
