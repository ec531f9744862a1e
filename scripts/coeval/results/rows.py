"""What the tables say about each tree."""

from collections.abc import Mapping

from coeval.checker.result import check_result
from coeval.checker.zones import meets_axioms
from coeval.io.newick_writer import write_ranked, write_topology
from coeval.model.family import Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS
from coeval.model.verdict import Status, Verdict
from coeval.results.codec import suspect_records
from coeval.results.messages.chain import named_chain
from coeval.results.messages.message import message
from coeval.results.messages.names import Names
from coeval.results.store import Record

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
    """The row of a result that the checker accepts. The roster adds the family's name."""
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
        **vars(family.naming),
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
            "losses": tree.event.count(LOSS) - len(tree.unsequenced()),
            "verified": True,
            "meets_axioms": meets_axioms(tree),
            "model": [family.tool, result.transfers, family.tool_transfers is not None],
        }
        if result.recorded and result.recorded.cycle:
            row["chain"] = named_chain(result)
        for conflict, verdict in (("alone", alone), ("given", given)):
            if verdict is not None and verdict.proof:
                row["suspect_rows"] += _suspect_rows(Names(tree), verdict, conflict)
    return row


def strictest(counts: Mapping[str, object]) -> str:
    """The column of statuses that asks most, among those that a run has counts for."""
    return next(column for column in reversed(STATUS_COLUMNS) if counts.get(column))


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
