"""The way back from a finished run to its repairs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from coeval.errors import InputError
from coeval.model.family import Family
from coeval.model.repair import Outcome, Repair
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.repair.records import repair_of
from coeval.results import store
from coeval.results.run import Run
from coeval.results.store import Record, batch_file


@dataclass(frozen=True)
class Repaired:
    family: Family
    """As it was read."""
    transfers: Transfers
    order: SpeciesTree
    repair: Repair


def repairs(run: Run, rows: Iterable[Record]) -> Iterator[tuple[Record, Repaired]]:
    """In the order of the batches."""
    if (about := run.record_of("repair")) is None:
        raise InputError(f"{run.outdir} holds no repairs; run again with --repair")
    order, wanted = SpeciesTree(**about["order"]), dict[str, list[Record]]()
    for row in rows:
        if "batch" in row:
            wanted.setdefault(row["batch"], []).append(row)
        else:
            lost = Family(row["source"], row["tree"], note=row["message"])
            yield (
                row,
                Repaired(lost, Transfers.DIRECT, order, Repair(Outcome.NOT_REPAIRED, lost.note)),
            )
    for batch, own in wanted.items():
        path = run.record.parent / batch_file("repaired", batch, about["stamp"])
        records = store.reading(path, store.starts(own))
        for row, result in run.results(own):
            if (record := next(records, None)) is None:
                raise InputError(f"{path} lacks repairs that it should hold; delete it, run again")
            yield row, Repaired(result.family, result.transfers, order, repair_of(record))
