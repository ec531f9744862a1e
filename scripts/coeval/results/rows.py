"""What the tables say about each tree."""

from collections.abc import Iterator, Mapping

from msgspec import Struct, field
from msgspec.structs import replace

from coeval.checker.result import check_result
from coeval.checker.zones import meets_axioms
from coeval.io.newick_writer import write_ranked, write_topology
from coeval.model.family import Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS
from coeval.model.verdict import Status, Transfers, Verdict
from coeval.results.codec import suspect_records
from coeval.results.messages import Names, message, named_chain

KEY = ["family", "source", "tree"]
COUNTS = ["genes", "species", "duplications", "transfers", "losses"]
FAMILY_COLUMNS = [*KEY, "status", "given_status", *COUNTS, "verified", "message", "recorded_status"]
STATUS_COLUMNS = ["status", "given_status", "recorded_status"]
TITLES = dict(zip(STATUS_COLUMNS, ("alone", "on the given tree", "as recorded"), strict=True))
TOOL_COLUMNS = [f"tool_{column}" for column in STATUS_COLUMNS]
"""The statuses under each tool's own kind of transfer."""
TREE_COLUMNS = [*KEY, "newick", "least_resolved", "unique", "given_newick"]
SUSPECT_COLUMNS = [*KEY, "conflict", "vertex", "transfer", "donor", "recipient", "note"]


class Suspect(Struct, omit_defaults=True):
    """A row of suspects.tsv, after the ``KEY``."""

    conflict: str
    vertex: int | None = None
    transfer: str | None = None
    donor: list[str] | None = None
    recipient: list[str] | None = None
    note: str | None = None


class ConflictStory(Struct):
    """A conflict in paragraphs, as ``coeval explain`` tells it, and what its picture needs."""

    labels: list[str]
    recorded: list[str]
    species: list[str]
    """The species of the conflict in the row's message, unless that is the recorded one."""
    transfers: list[tuple[str, str, int]]
    """For each transfer in the conflict: its lowest donor and recipient branches, and its step."""


class Draws(Struct):
    """The cells in which the rows of one drawn family differ, with an item for each history."""

    duplications: list[int]
    transfers: list[int]
    losses: list[int]
    meets_axioms: list[bool]
    least_resolved: list[tuple[str | None, bool | None]] | None = None
    """Each least-resolved tree with its ``unique``. None if they were not asked for."""


class Row(Struct, omit_defaults=True):
    """What families.tsv and species_trees.tsv say about a tree, and what the summaries need.

    With ``draws`` it stands for as many rows, from ``tree`` on, which ``each`` gives.
    """

    source: str
    tree: int
    status: Status
    given_status: Status | None = None
    recorded_status: Status | None = None
    tool_status: Status | None = None
    tool_given_status: Status | None = None
    tool_recorded_status: Status | None = None
    genes: int | None = None
    species: int | None = None
    duplications: int | None = None
    transfers: int | None = None
    losses: int | None = None
    verified: bool | None = None
    message: str = ""
    newick: str | None = None
    least_resolved: str | None = None
    unique: bool | None = None
    given_newick: str | None = None
    name: str = ""
    unit: str = ""
    sampled: bool = False
    """These three are its ``Naming``."""
    model: tuple[str, Transfers, bool] | None = None
    """Its tool, the kind of transfer that it was judged by, and whether the tool has a model."""
    other_model: str | bool = False
    """The tool, if its model has another kind of transfer."""
    meets_axioms: bool = False
    suspect_rows: list[Suspect] = field(default_factory=list)
    chain: list[tuple[str | None, str, str]] | None = None
    draws: Draws | None = None
    story: ConflictStory | None = None
    # The others are known only for the whole run, and are not stored.
    family: str = ""
    weight: float = 1
    batch: str = ""
    """Blank for a damaged file that no batch took for a tree."""
    draw: int = 0
    """For a row of ``each``: its position among the family's draws, from 0."""
    sample: int | None = None
    """The number by which the commands know it among its family's samples."""

    @property
    def size(self) -> int:
        return len(self.draws.losses) if self.draws else 1

    def each(self) -> Iterator["Row"]:
        if (draws := self.draws) is None:
            yield self
            return
        resolved = draws.least_resolved or [(None, None)] * self.size
        for i, (least_resolved, unique) in enumerate(resolved):
            yield replace(
                self,
                tree=self.tree + i,
                draw=i,
                draws=None,
                duplications=draws.duplications[i],
                transfers=draws.transfers[i],
                losses=draws.losses[i],
                meets_axioms=draws.meets_axioms[i],
                least_resolved=least_resolved,
                unique=unique,
            )


def checked_row(result: Result) -> Row:
    """The row of a result that the checker accepts. The roster adds the family's name."""
    check_result(result)
    family, alone, given = result.family, result.alone, result.given
    own, naming = result.under_tool or result, family.naming
    row = Row(
        family.source,
        family.position,
        alone.status,
        *_statuses(result),
        own.alone.status,
        *_statuses(own),
        message=message(result),
        newick=write_ranked(alone.scenario.species_tree) if alone.scenario else None,
        least_resolved=write_topology(alone.least_resolved) if alone.least_resolved else None,
        unique=alone.unique,
        name=naming.name,
        unit=naming.unit,
        sampled=naming.sampled,
        other_model=family.tool_transfers not in (None, result.transfers) and family.tool,
    )
    if given is not None and given.scenario is not None:
        same = given.scenario == alone.scenario
        row.given_newick = row.newick if same else write_ranked(given.scenario.species_tree)
    if (tree := family.tree) is not None:
        row.genes, row.species = tree.event.count(GENE), len(tree.species_names)
        row.duplications, row.transfers = tree.event.count(DUPLICATION), sum(tree.transferred)
        row.losses = tree.event.count(LOSS) - len(tree.unsequenced())
        row.verified, row.meets_axioms = True, meets_axioms(tree)
        row.model = family.tool, result.transfers, family.tool_transfers is not None
        if result.recorded and result.recorded.cycle:
            row.chain = named_chain(result)
        for conflict, verdict in (("alone", alone), ("given", given)):
            if verdict is not None and verdict.proof:
                row.suspect_rows += _suspect_rows(Names(tree), verdict, conflict)
    return row


def strictest(counts: Mapping[str, object]) -> str:
    """The strictest column of statuses, among those that a run has counts for."""
    return next(column for column in reversed(STATUS_COLUMNS) if counts.get(column))


def _statuses(result: Result) -> tuple[Status | None, Status | None]:
    """The statuses on the given tree, and as recorded."""
    given, recorded = result.given, result.recorded
    return given.status if given else None, recorded.status if recorded else None


def _suspect_rows(names: Names, verdict: Verdict, conflict: str) -> list[Suspect]:
    if verdict.suspects:
        return [
            Suspect(conflict, transfer=names.subtree(suspect["vertex"]), **suspect)
            for suspect in suspect_records(names.tree, verdict.suspects)
        ]
    note = "not sought" if verdict.suspects is None else "cutting all transfers would not help"
    return [Suspect(conflict, note=note)]
