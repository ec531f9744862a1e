"""What the tables say about each tree."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from coeval.checker.zones import meets_axioms
from coeval.explain.message import message
from coeval.explain.names import Names
from coeval.inputs.companions import stem
from coeval.inputs.naming import distinct_names
from coeval.model.family import Family, Naming, PassedOver, Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS
from coeval.model.verdict import Status, Transfers, Verdict
from coeval.results.analysis import check_result
from coeval.results.codec import suspect_records
from coeval.results.store import Record
from coeval.syntax.newick_writer import write_ranked, write_topology

KEY = ["family", "source", "tree"]
COUNTS = ["genes", "species", "duplications", "transfers", "losses"]
FAMILY_COLUMNS = [*KEY, "status", "given_status", *COUNTS, "verified", "message", "recorded_status"]
STATUS_COLUMNS = ["status", "given_status", "recorded_status"]
TITLES = dict(zip(STATUS_COLUMNS, ("alone", "on the given tree", "as recorded"), strict=True))
TOOL_COLUMNS = [f"tool_{column}" for column in STATUS_COLUMNS]
"""The statuses under each tool's own kind of transfer."""
TREE_COLUMNS = [*KEY, "newick", "least_resolved", "unique", "given_newick"]
SUSPECT_COLUMNS = [*KEY, "conflict", "vertex", "transfer", "donor", "recipient", "note"]


def checked_row(result: Result) -> Record:
    """The row of a result that the checker accepts. ``gather`` adds the family's name."""
    check_result(result)
    family, alone, given = result.family, result.alone, result.given
    row: Record = {
        "source": family.source,
        "tree": family.position,
        **dict(zip(STATUS_COLUMNS, _statuses(result), strict=True)),
        **dict(zip(TOOL_COLUMNS, _statuses(result.under_tool or result), strict=True)),
        "other_model": family.tool_transfers not in (None, result.transfers) and family.tool,
        **dict.fromkeys([*COUNTS, "verified"]),
        "message": message(result),
        "newick": alone.scenario and write_ranked(alone.scenario.species_tree),
        "least_resolved": alone.least_resolved and write_topology(alone.least_resolved),
        "unique": alone.unique,
        "given_newick": None,
        **naming_fields(family.naming),
        "warnings": family.warnings,
        "mapped": family.mapped,
        "meets_axioms": False,
        "suspect_rows": [],
    }
    if given is not None and given.scenario is not None:
        same = given.scenario == alone.scenario
        row["given_newick"] = row["newick"] if same else write_ranked(given.scenario.species_tree)
    if (tree := family.tree) is not None:
        row |= {
            "genes": tree.event.count(GENE),
            "species": len(tree.species_names),
            "duplications": tree.event.count(DUPLICATION),
            "transfers": sum(tree.transferred),
            "losses": tree.event.count(LOSS),
            "verified": True,
            "meets_axioms": meets_axioms(tree),
        }
        for conflict, verdict in (("alone", alone), ("given", given)):
            if verdict is not None and verdict.proof:
                row["suspect_rows"] += _suspect_rows(Names(tree), verdict, conflict)
    return row


def _statuses(result: Result) -> list[Status | None]:
    return [v.status if v else None for v in (result.alone, result.given, result.recorded)]


def _suspect_rows(names: Names, verdict: Verdict, conflict: str) -> list[Record]:
    if verdict.suspects:
        return [
            {"conflict": conflict, "transfer": names.subtree(suspect["vertex"]), **suspect}
            for suspect in suspect_records(names.tree, verdict.suspects)
        ]
    note = "not sought" if verdict.suspects is None else "cutting all transfers would not help"
    return [{"conflict": conflict, "note": note}]


def naming_fields(naming: Naming) -> Record:
    return {"name": naming.name, "unit": naming.unit, "sampled": naming.sampled}


def gather(
    rows: list[Record],
    passed: list[PassedOver],
    naming: Callable[[str], Naming] = lambda source: Naming(stem(source)),
) -> list[Record]:
    """Sort the rows of a whole run, and give each its ``family`` and ``weight``."""
    rows = [*rows]
    for source, cause in [*_damaged(rows, passed), *_eventless(rows, passed)]:
        family = Family(source, 1, note=f"{source}: {cause}", naming=naming(source))
        rows.append(checked_row(Result(family, Transfers.DIRECT, Verdict(Status.UNREADABLE))))
    rows.sort(key=lambda row: (row["source"], row["tree"]))
    units = [row["unit"] or row["source"] for row in rows]
    trees = Counter(units)
    name = distinct_names(
        {unit: row["name"] or stem(unit) for unit, row in zip(units, rows, strict=True)}
    )
    for unit, row in zip(units, rows, strict=True):
        several = trees[unit] > 1 and not row["sampled"]
        row["family"] = f"{name[unit]}:{row['tree']}" if several else name[unit]
    samples = Counter(row["family"] for row in rows if row["sampled"])
    for row in rows:
        row["weight"] = 1 / samples[row["family"]] if row["sampled"] else 1.0
    return rows


def sample_sizes(rows: Iterable[Record]) -> Counter[str]:
    """By ``unit``, or else ``source``."""
    return Counter(row["unit"] or row["source"] for row in rows if row["sampled"])


def without_rows(passed: Iterable[PassedOver], rows: list[Record]) -> list[PassedOver]:
    """The files that are still passed over once ``gather`` has given damaged ones a row."""
    sources = {row["source"] for row in rows}
    return [item for item in passed if item.source not in sources]


def _damaged(rows: list[Record], passed: Iterable[PassedOver]) -> Iterator[tuple[str, str]]:
    """A file with no sign of a tree, named like files that have one, is a damaged one of those."""
    doubtful = [item.source for item in passed if not item.recognised]
    shapes = {_shape(row["source"]) for row in rows if row["verified"]} if doubtful else set()
    for source in doubtful:
        if _shape(source) in shapes:
            yield (
                source,
                (
                    "it is named like the gene-tree files but holds no tree; "
                    "run the tool on this family again, or remove the file"
                ),
            )


def _eventless(rows: list[Record], passed: Iterable[PassedOver]) -> Iterator[tuple[str, str]]:
    """In a folder without any reconciliation, trees without events are what the user meant."""
    bare = [item for item in passed if item.eventless_in is not None]
    folders = {os.path.dirname(row["source"]) for row in rows if row["verified"]} if bare else ()
    used = {
        top
        for top in {item.eventless_in or "" for item in bare}
        if any(os.path.join(folder, "").startswith(os.path.join(top, "")) for folder in folders)
    }
    return ((item.source, item.reason) for item in bare if item.eventless_in not in used)


def _shape(source: str) -> str:
    return re.sub(r"\d+", "0", os.path.basename(source))
