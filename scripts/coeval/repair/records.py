"""Repairs as stored records and as rows."""

from dataclasses import replace

from coeval.explain.names import Names
from coeval.model.family import Family
from coeval.model.repair import Change, Costs, Outcome, Repair
from coeval.results import codec
from coeval.results.store import Record
from coeval.settings import Settings

FAMILY_COLUMNS = ["outcome", "cost", "changed", "exact", "verified", "message"]
CHANGE_COLUMNS = ["vertex", "where", "part", "before", "after", "cost"]
"""Both tables start with ``rows.KEY``."""


def costs_of(settings: Settings) -> Costs:
    return Costs.of(
        settings.change_cost, settings.duplication_cost, settings.transfer_cost, settings.loss_cost
    )


def repair_record(family: Family, repair: Repair) -> Record:
    record = codec.family_record(replace(family, tree=repair.tree, places=repair.places))
    record |= {key: getattr(repair, key) for key in ("outcome", "message", "cost", "exact")}
    record["changes"] = [[*vars(change).values()] for change in repair.changes]
    return record | codec.recorded_record(repair.timing)


def repair_of(record: Record) -> Repair:
    family = codec.family_of(record)
    return Repair(
        Outcome(record["outcome"]),
        record["message"],
        family.tree,
        family.places,
        codec.recorded_of(record),
        record["cost"],
        record["exact"],
        tuple(
            Change(v, part, before, after, cost, tuple(map(tuple, old)), tuple(map(tuple, new)), x)
            for v, part, before, after, cost, old, new, x in record["changes"]
        ),
    )


def repair_row(family: Family, repair: Repair) -> Record:
    """Of a repair that the checker has accepted."""
    row: Record = {"source": family.source, "tree": family.position, "outcome": repair.outcome}
    if repair.outcome != Outcome.NOT_REPAIRED:
        row |= {"cost": repair.cost / 1000, "changed": repair.changed, "exact": repair.exact}
        row["verified"] = True
    return row | {"message": repair.message, "changes": change_rows(family, repair)}


def change_rows(family: Family, repair: Repair) -> list[list[object]]:
    """The cells of ``CHANGE_COLUMNS``."""
    if family.tree is None:
        return []
    names = Names(family.tree)
    return [
        [c.vertex, names.vertex(c.vertex), c.part, c.before, c.after, c.cost / 1000]
        for c in repair.changes
    ]
