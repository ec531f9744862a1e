"""Families and results as JSON objects. docs/outputs.md describes the fields."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from coeval.model.family import FamilyTree, Naming, Result, SpeciesSource
from coeval.model.gene_family import GeneFamily, drawn_trees
from coeval.model.gene_tree import GeneTree
from coeval.model.histories import Histories
from coeval.model.history import History
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Reason, Recorded, Scenario, Status, Transfers, Verdict
from coeval.results import store
from coeval.results.store import Record

_LETTERS = bytes.maketrans(bytes(range(5)), b"GLSDT")
_EVENTS = bytes.maketrans(b"GLSDT", bytes(range(5)))
_SAME = "="
_ABOUT = ("note", "given_problem", "format", "omits_transfers", "tool")


class Trees(NamedTuple):
    """The species trees of a ``FamilyTree``, which are stored once for many families."""

    species_tree: SpeciesTree | None = None
    set_aside: SpeciesTree | None = None
    named_tree: SpeciesTree | None = None


_NO_TREES = Trees()


class _Drawn(NamedTuple):
    naming: Naming
    genes: tuple[str, ...]
    species: tuple[str, ...]
    note: str
    histories: Histories
    shared_seed: int = 0


def family_record(family: FamilyTree) -> Record:
    record: Record = {"source": family.source, "tree": family.position, "gene_tree": None}
    record |= {key: getattr(family, key) for key in _ABOUT}
    record |= {key: getattr(family.naming, key) for key in ("sampled", "name", "unit")}
    record |= {"tool_transfers": family.tool_transfers, "warnings": family.warnings}
    record["mapped"] = SpeciesSource.MAP in family.species_from
    record["places"] = family.history and _places_record(family.history)
    if (tree := family.tree) is not None:
        record["gene_tree"] = {
            "parent": tree.parent,
            "event": bytes(tree.event).translate(_LETTERS).decode(),
            "transferred": tree.transfer_edges(),
            "name": tree.name,
            "species": tree.species,
            "species_names": tree.species_names,
        }
    return record


def _places_record(history: History) -> Record:
    placed = history.unpruned()
    return {
        "place": placed.place,
        "arrival": [placed.arrival[c] for c in sorted(placed.arrival)],
        "complete": history.complete,
        "pruned": history.whole is not None,
    }


def family_of(record: Record, trees: Trees = _NO_TREES) -> FamilyTree:
    """The family in a record. One of format version 1 has no places, no tool and no name."""
    history = None
    tree = None
    if (fields := record["gene_tree"]) is not None:
        transferred = [False] * len(fields["parent"])
        for v in fields["transferred"]:
            transferred[v] = True
        event = list(fields["event"].encode().translate(_EVENTS))
        columns = (fields[key] for key in ("name", "species", "species_names"))
        tree = GeneTree(fields["parent"], event, transferred, *columns)
        if (written := record.get("places")) and (on := trees.named_tree):
            arrival = dict(zip(fields["transferred"], written["arrival"], strict=True))
            history = History(tree, on, written["place"], arrival, written["complete"])
            history = history.pruned() if written.get("pruned") else history
    model = record.get("tool_transfers")
    return FamilyTree(
        record["source"],
        record["tree"],
        tree,
        naming=Naming(record.get("name", ""), record.get("unit", ""), record["sampled"]),
        history=history,
        **trees._asdict(),
        tool_transfers=model and Transfers(model),
        warnings=tuple(record.get("warnings", ())),
        **{key: record[key] for key in _ABOUT if key in record},
    )


def drawn_record(family: GeneFamily) -> Record:
    """All the histories that coeval drew for a family."""
    drawn = _Drawn(
        family.naming,
        family.genes,
        family.species,
        family.note,
        family.histories,
        family.shared_seed,
    )
    return {"source": family.source, "tree": family.position, "gene_tree": None, "drawn": drawn}


@contextmanager
def writing(path: Path) -> Iterator[Callable[[FamilyTree | GeneFamily, Record], None]]:
    """Writes the record of a family, and its species trees once for all that follow with them."""
    current = _NO_TREES

    def write_family(family: FamilyTree | GeneFamily, record: Record) -> None:
        nonlocal current
        if isinstance(family, GeneFamily):
            trees = Trees(family.on, None, family.on)
        else:
            trees = Trees(family.species_tree, family.set_aside, family.named_tree)
        if trees != current:
            write({"species_trees": (current := trees)})
        write(record)

    with store.writing(path) as write:
        yield write_family


def read_records(path: Path, keys: Collection[str] | None = None) -> Iterator[tuple[Record, Trees]]:
    trees = _NO_TREES
    for record in store.reading(path, keys):
        if "species_trees" in record:
            trees = Trees(*map(tree_of, record["species_trees"]))
        elif "passed_over" not in record:  # up to version 2, such files were listed here too
            yield record, trees


def read_stored(
    path: Path, keys: Collection[str] | None = None
) -> Iterator[FamilyTree | GeneFamily]:
    """Each tree that was read, or each family that was drawn."""
    for record, trees in read_records(path, keys):
        if "drawn" not in record or trees.named_tree is None:
            yield family_of(record, trees)
            continue
        naming, genes, species, note, histories, seed = store.as_object(record["drawn"], _Drawn)
        yield GeneFamily(
            record["source"],
            record["tree"],
            naming,
            genes,
            species,
            trees.named_tree,
            histories,
            len(histories),
            note=note,
            shared_seed=seed,
        )


def read_families(path: Path) -> Iterator[FamilyTree]:
    return drawn_trees(read_stored(path))


def result_record(result: Result, compact: bool = False) -> Record:
    """A result as JSON. ``compact`` writes "=" for what would repeat the scenario or its tree.

    It leaves out the whole given tree too, which ``writing`` stores.
    """
    record = family_record(result.family)
    record["given_tree"] = result.given_tree
    record |= _verdicts_record(result, compact)
    record["under_tool"] = result.under_tool and _verdicts_record(result.under_tool, compact)
    if not compact:
        record["given_named_tree"] = result.family.named_tree
    return record


def _verdicts_record(result: Result, compact: bool) -> Record:
    record: Record = {"transfer_model": result.transfers}
    for prefix, verdict in (("", result.alone), ("given_", result.given)):
        fields = _verdict_record(verdict or Verdict(Status.EMPTY), result.family.tree)
        record |= {prefix + key: value if verdict else None for key, value in fields.items()}
    record |= recorded_record(result.recorded)
    if compact and (scenario := result.alone.scenario):
        if result.given and result.given.scenario is scenario:
            record["given_scenario"] = _SAME
        if result.alone.least_resolved == scenario.species_tree.undated():
            record["least_resolved_tree"] = _SAME
    return record


def result_of(record: Record, trees: Trees = _NO_TREES) -> Result:
    if named := tree_of(record.get("given_named_tree")):
        trees = Trees(named, None, named)
    return _result_of(record, family_of(record, trees), tree_of(record["given_tree"]))


def _result_of(record: Record, family: FamilyTree, given_tree: SpeciesTree | None) -> Result:
    alone, other = _verdict_of(record, "", None), record.get("under_tool")
    return Result(
        family,
        Transfers(record["transfer_model"]),
        alone,
        _verdict_of(record, "given_", alone.scenario) if record["given_status"] else None,
        given_tree,
        recorded_of(record),
        _result_of(other, family, given_tree) if other else None,
    )


def recorded_record(recorded: Recorded | None) -> Record:
    return {
        "recorded_status": recorded and recorded.status,
        "recorded_cycle": recorded and recorded.cycle,
        "recorded_in_conflict": recorded and recorded.in_conflict,
        "recorded_times": recorded
        and {kind: [list(times), list(times.values())] for kind, times in recorded.times.items()},
    }


def recorded_of(record: Record) -> Recorded | None:
    if not (status := record.get("recorded_status")):
        return None
    times = {kind: dict(zip(*pair, strict=True)) for kind, pair in record["recorded_times"].items()}
    cycle = tuple(map(tuple, record["recorded_cycle"]))
    return Recorded(Status(status), times, cycle, tuple(record.get("recorded_in_conflict", ())))


def tree_of(fields: Record | None) -> SpeciesTree | None:
    return None if fields is None else SpeciesTree(**fields)


def suspect_records(tree: GeneTree, edges: Sequence[int]) -> list[Record]:
    donors = {v: tree.zone(v) for v in sorted((tree.parent[c] for c in edges), reverse=True)}
    return [
        {"vertex": c, "donor": donors[tree.parent[c]], "recipient": tree.zone(c)} for c in edges
    ]


def _verdict_record(verdict: Verdict, tree: GeneTree | None) -> Record:
    suspects = verdict.suspects
    return {
        "status": verdict.status,
        "scenario": verdict.scenario,
        "proof": verdict.proof,
        "triplet_tree": verdict.triplet_tree,
        "least_resolved_tree": verdict.least_resolved,
        "suspects": None if suspects is None or tree is None else suspect_records(tree, suspects),
        "indirect_helps": verdict.indirect_helps,
    }


def _verdict_of(record: Record, prefix: str, same: Scenario | None) -> Verdict:
    def field(key: str) -> Any:
        return record[prefix + key]

    scenario, suspects = field("scenario"), field("suspects")
    if scenario == _SAME:
        scenario = same
    elif scenario is not None:
        species_tree = SpeciesTree(**scenario["species_tree"])
        scenario = Scenario(species_tree, scenario["time"], scenario["place"])
    least = field("least_resolved_tree")
    return Verdict(
        Status(field("status")),
        scenario,
        tuple(_fact_of(**fields) for fields in field("proof")),
        tree_of(field("triplet_tree")),
        scenario.species_tree.undated() if least == _SAME else tree_of(least),
        None if suspects is None else tuple(suspect["vertex"] for suspect in suspects),
        field("indirect_helps"),
    )


def _fact_of(first: list[str], then: list[str], reason: str, **vertices: int | None) -> Fact:
    return Fact(tuple(first), tuple(then), Reason(reason), **vertices)


def read_plain_families(paths: Iterable[Path]) -> Iterator[PlainFamily]:
    return (family for path in paths for family in store.each(path, PlainFamily))
