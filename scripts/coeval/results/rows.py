"""What the tables say about each tree."""

import os
import re
from collections import Counter
from collections.abc import Iterable

from coeval.analysis import check_result
from coeval.checker.zones import meets_axioms
from coeval.explain.message import message
from coeval.explain.names import Names
from coeval.formats.newick_writer import write_ranked, write_topology
from coeval.inputs.naming import family_file, is_sample_file, name_files
from coeval.model.family import Family, PassedOver, Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS
from coeval.model.verdict import Status, Transfers, Verdict
from coeval.results.codec import suspect_records
from coeval.results.store import Record

KEY = ["family", "source", "tree"]
COUNTS = ["genes", "species", "duplications", "transfers", "losses"]
FAMILY_COLUMNS = [*KEY, "status", "given_status", *COUNTS, "verified", "message"]
TREE_COLUMNS = [*KEY, "newick", "least_resolved", "unique", "given_newick"]
SUSPECT_COLUMNS = [*KEY, "conflict", "vertex", "transfer", "donor", "recipient", "note"]


def checked_row(result: Result) -> Record:
    """The row of a result that the checker accepts. ``gather`` adds the family's name."""
    check_result(result)
    family, alone, given = result.family, result.alone, result.given
    row: Record = {
        "source": family.source,
        "tree": family.position,
        "status": alone.status,
        "given_status": given and given.status,
        **dict.fromkeys([*COUNTS, "verified"]),
        "message": message(result),
        "newick": alone.scenario and write_ranked(alone.scenario.species_tree),
        "least_resolved": alone.least_resolved and write_topology(alone.least_resolved),
        "unique": alone.unique,
        "given_newick": None,
        "sampled": family.sampled,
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


def _suspect_rows(names: Names, verdict: Verdict, conflict: str) -> list[Record]:
    if verdict.suspects:
        return [
            {"conflict": conflict, "transfer": names.subtree(suspect["vertex"]), **suspect}
            for suspect in suspect_records(names.tree, verdict.suspects)
        ]
    note = "not sought" if verdict.suspects is None else "cutting all transfers would not help"
    return [{"conflict": conflict, "note": note}]


def gather(rows: list[Record], passed: Iterable[PassedOver]) -> list[Record]:
    """Sort the rows of a whole run, and give each its ``family`` and ``weight``."""
    rows = [*rows, *_damaged(rows, passed)]
    rows.sort(key=lambda row: (row["source"], row["tree"]))
    trees = Counter(row["source"] for row in rows)
    file_of = {source: family_file(source) for source in trees}
    name = name_files(file_of.values())
    for row in rows:
        several = trees[row["source"]] > 1 and not row["sampled"]
        row["family"] = name[file_of[row["source"]]] + (f":{row['tree']}" if several else "")
    samples = Counter(row["family"] for row in rows if row["sampled"])
    for row in rows:
        row["weight"] = 1 / samples[row["family"]] if row["sampled"] else 1.0
    return rows


def without_rows(passed: Iterable[PassedOver], rows: list[Record]) -> list[PassedOver]:
    """The files that are still passed over once ``gather`` has given damaged ones a row."""
    sources = {row["source"] for row in rows}
    return [item for item in passed if item.source not in sources]


def _damaged(rows: list[Record], passed: Iterable[PassedOver]) -> Iterable[Record]:
    """A file with no sign of a tree, named like files that have one, is a damaged one of those."""
    doubtful = [item.source for item in passed if not item.recognised]
    shapes = {_shape(row["source"]) for row in rows if row["verified"]} if doubtful else set()
    for source in doubtful:
        if _shape(source) in shapes:
            note = (
                f"{source}: it is named like the gene-tree files but holds no tree; "
                "run the tool on this family again, or remove the file"
            )
            family = Family(source, 1, note=note, sampled=is_sample_file(source))
            yield checked_row(Result(family, Transfers.DIRECT, Verdict(Status.UNREADABLE)))


def _shape(source: str) -> str:
    return re.sub(r"\d+", "0", os.path.basename(source))
