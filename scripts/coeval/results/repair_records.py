"""Repairs as stored records and as rows."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from msgspec import Struct, field

from coeval.errors import InputError
from coeval.model.family import FamilyTree
from coeval.model.repair import Change, Costs, Outcome, Repair, Repaired
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.results import codec, store
from coeval.results.messages import Names
from coeval.results.records import RepairRecord
from coeval.results.rows import Row
from coeval.results.run import Run
from coeval.results.store import Record
from coeval.settings import Settings

FAMILY_COLUMNS = ["outcome", "cost", "changed", "exact", "verified", "message"]
CHANGE_COLUMNS = ["vertex", "where", "part", "before", "after", "cost"]
"""Both tables start with ``rows.KEY``."""


ChangeCells = tuple[int, str, str, str, str, float]
NamedRoute = tuple[str | None, str | None]


class RepairRow(Struct, omit_defaults=True):
    """A row of repair/families.tsv, with the repair's rows of changes.tsv."""

    source: str
    tree: int
    outcome: Outcome
    message: str = ""
    cost: float | None = None
    changed: int | None = None
    exact: bool | None = None
    verified: bool | None = None
    only_for_order: bool = False
    removed: list[NamedRoute] = field(default_factory=list)
    added: list[NamedRoute] = field(default_factory=list)
    changes: list[ChangeCells] = field(default_factory=list)
    family: str = ""
    """Known only for the whole run, and not stored."""


def costs_of(settings: Settings) -> Costs:
    return Costs.of(
        settings.change_cost, settings.duplication_cost, settings.transfer_cost, settings.loss_cost
    )


def repair_record(family: FamilyTree, repair: Repair, is_redrawn: bool = False) -> Record:
    """A family that was drawn again and then changed is stored too, as the ``start``."""
    tree = repair.history.tree if repair.history else None
    record = codec.family_record(replace(family, tree=tree, history=repair.history))
    record |= {key: getattr(repair, key) for key in ("outcome", "message", "cost", "exact")}
    if is_redrawn and repair.outcome == Outcome.REPAIRED:
        record["start"] = codec.family_record(family)
    record["only_for_order"] = repair.only_for_order
    record["changes"] = [[*vars(change).values()] for change in repair.changes]
    return record | codec.recorded_record(repair.timing)


def repair_of(record: Record, order: SpeciesTree) -> Repair:
    return Repair(
        Outcome(record["outcome"]),
        record["message"],
        codec.family_of(record, codec.Trees(order, None, order)).history,
        codec.recorded_of(record),
        record["cost"],
        record["exact"],
        tuple(
            Change(v, part, before, after, cost, tuple(map(tuple, old)), tuple(map(tuple, new)), x)
            for v, part, before, after, cost, old, new, x in record["changes"]
        ),
        record.get("only_for_order", False),
    )


def repair_row(family: FamilyTree, repair: Repair) -> RepairRow:
    """The row of a repair that the checker has accepted."""
    row = RepairRow(family.source, family.position, repair.outcome, repair.message)
    row.verified, row.changes = (
        repair.outcome != Outcome.NOT_REPAIRED or None,
        change_rows(family, repair),
    )
    if repair.outcome in (Outcome.UNCHANGED, Outcome.REPAIRED):
        row.cost, row.changed, row.exact = repair.cost / 1000, repair.changed, repair.exact
        row.only_for_order = repair.only_for_order
    if repair.changes and repair.history:
        name = [*repair.history.on.name, None]
        row.removed, row.added = (
            [(name[donor], name[recipient]) for donor, recipient in routes]
            for routes in repair.rerouted()
        )
    return row


def change_rows(family: FamilyTree, repair: Repair) -> list[ChangeCells]:
    """The cells of ``CHANGE_COLUMNS``."""
    if family.tree is None:
        return []
    names = Names(family.tree)
    return [
        (c.vertex, names.vertex(c.vertex), c.part, c.before, c.after, c.cost / 1000)
        for c in repair.changes
    ]


def repair_rows(run: Run, about: RepairRecord) -> Iterator[RepairRow]:
    """The rows of the repairs, in the order of the run's."""
    return store.merged([run.path("repair_rows", x, about) for x in run.about.batches], RepairRow)


def repairs(run: Run, rows: Iterable[Row]) -> Iterator[tuple[Row, Repaired]]:
    """The stored repair of each of these rows, in the order of the batches."""
    if (about := run.record_of(RepairRecord)) is None:
        remedy = "drop --repaired" if run.settings.time_consistent else "run again with --repair"
        raise InputError(f"{run.outdir} holds no repairs; {remedy}")
    order, wanted = about.order, dict[str, list[Row]]()
    is_dated = run.settings.dates
    for row in rows:
        if row.batch:
            wanted.setdefault(row.batch, []).append(row)
        else:
            lost = FamilyTree(row.source, row.tree, note=row.message)
            yield (
                row,
                Repaired(lost, Transfers.DIRECT, order, Repair(Outcome.NOT_REPAIRED, lost.note)),
            )
    for batch, own in wanted.items():
        path = run.path("repaired", batch, about)
        records = store.reading(path, store.line_starts((row.source, row.tree) for row in own))
        for row, result in run.results(own):
            if (record := next(records, None)) is None:
                raise InputError(
                    f"{path} lacks repairs that it should hold; delete it and run again"
                )
            start = result.family
            if "start" in record:
                start = codec.family_of(record["start"], codec.Trees(order, None, order))
            yield row, Repaired(start, result.transfers, order, repair_of(record, order), is_dated)
