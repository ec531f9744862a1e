"""Families and results as JSON objects. docs/outputs.md describes the fields."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from coeval.model.family import Family, PassedOver, Result
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Reason, Scenario, Status, Transfers, Verdict
from coeval.results import store
from coeval.results.store import Record

_LETTERS = bytes.maketrans(bytes(range(5)), b"GLSDT")
_EVENTS = bytes.maketrans(b"GLSDT", bytes(range(5)))
_SAME = "="
_ABOUT = ("note", "given_problem", "format", "omits_transfers", "sampled")


def family_record(family: Family) -> Record:
    record: Record = {"source": family.source, "tree": family.position, "gene_tree": None}
    record |= {key: getattr(family, key) for key in _ABOUT}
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


def family_of(
    record: Record, given: SpeciesTree | None = None, set_aside: SpeciesTree | None = None
) -> Family:
    tree = None
    if (fields := record["gene_tree"]) is not None:
        transferred = [False] * len(fields["parent"])
        for v in fields["transferred"]:
            transferred[v] = True
        event = list(fields["event"].encode().translate(_EVENTS))
        columns = (fields[key] for key in ("name", "species", "species_names"))
        tree = GeneTree(fields["parent"], event, transferred, *columns)
    about = {key: record[key] for key in _ABOUT}
    return Family(record["source"], record["tree"], tree, given, set_aside=set_aside, **about)


def family_writer(write: Callable[[Record], object]) -> Callable[[Family], None]:
    """Writes each species tree once, before the run of families that share it."""
    current: tuple[SpeciesTree | None, SpeciesTree | None] = (None, None)

    def write_family(family: Family) -> None:
        nonlocal current
        if (trees := (family.species_tree, family.set_aside)) != current:
            current = trees
            write({"species_trees": [tree_record(tree) for tree in trees]})
        write(family_record(family))

    return write_family


def read_families(path: Path) -> Iterator[Family | PassedOver]:
    trees: list[SpeciesTree | None] = []
    for record in store.reading(path):
        if "species_trees" in record:
            trees = [tree_of(fields) for fields in record["species_trees"]]
        elif "passed_over" in record:
            yield PassedOver(**record["passed_over"])
        else:
            yield family_of(record, *trees)


def result_record(result: Result, compact: bool = False) -> Record:
    """``compact`` writes "=" for what would repeat the scenario or its species tree."""
    record = family_record(result.family)
    record |= {"transfer_model": result.transfers, "given_tree": tree_record(result.given_tree)}
    for prefix, verdict in (("", result.alone), ("given_", result.given)):
        fields = _verdict_record(verdict or Verdict(Status.EMPTY), result.family.tree)
        record |= {prefix + key: value if verdict else None for key, value in fields.items()}
    if compact and (scenario := result.alone.scenario):
        if result.given and result.given.scenario is scenario:
            record["given_scenario"] = _SAME
        if result.alone.least_resolved == scenario.species_tree.undated():
            record["least_resolved_tree"] = _SAME
    return record


def result_of(record: Record) -> Result:
    alone = _verdict_of(record, "", None)
    return Result(
        family_of(record),
        Transfers(record["transfer_model"]),
        alone,
        _verdict_of(record, "given_", alone.scenario) if record["given_status"] else None,
        tree_of(record["given_tree"]),
    )


def tree_record(tree: SpeciesTree | None) -> Record | None:
    return None if tree is None else {"parent": tree.parent, "name": tree.name, "time": tree.time}


def tree_of(fields: Record | None) -> SpeciesTree | None:
    return None if fields is None else SpeciesTree(**fields)


def suspect_records(tree: GeneTree, edges: Sequence[int]) -> list[Record]:
    donors = {v: tree.zone(v) for v in sorted((tree.parent[c] for c in edges), reverse=True)}
    return [
        {"vertex": c, "donor": donors[tree.parent[c]], "recipient": tree.zone(c)} for c in edges
    ]


def _verdict_record(verdict: Verdict, tree: GeneTree | None) -> Record:
    scenario, suspects = verdict.scenario, verdict.suspects
    return {
        "status": verdict.status,
        "scenario": scenario
        and {
            "species_tree": tree_record(scenario.species_tree),
            "time": scenario.time,
            "place": scenario.place,
        },
        "proof": [vars(fact) for fact in verdict.proof],
        "triplet_tree": tree_record(verdict.triplet_tree),
        "least_resolved_tree": tree_record(verdict.least_resolved),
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
