"""The one line that a row of families.tsv says about its family."""

from coeval.model.family import Result
from coeval.model.verdict import CONFLICTS, Reason, Status, Verdict
from coeval.phrases import capital, listing
from coeval.results.messages.chain import LABELS_FIT, recorded_line
from coeval.results.messages.facts import clause, sides
from coeval.results.messages.names import Names

OMITS_TRANSFERS = "This format records no transfers, so an unrecorded transfer may be the cause."
_MOST_FACTS = 3


def message(result: Result) -> str:
    family, alone, given = result.family, result.alone, result.given
    if family.tree is None:
        return " ".join(family.note.splitlines())
    parts = []
    if alone.status == Status.EMPTY:
        parts.append("No gene survives.")
    elif alone.status in CONFLICTS:
        parts.append(capital(_conflict(result, alone)))
    elif given is not None and given.status in CONFLICTS:
        parts.append(f"On the given tree, {_conflict(result, given)}")
        parts += _zero_length(result, given)
    elif result.recorded is not None and result.recorded.cycle:
        parts.append(f"{LABELS_FIT}: {recorded_line(result)}.")
    if parts and family.omits_transfers and alone.status != Status.EMPTY:
        parts.append(OMITS_TRANSFERS)
    if family.given_problem:
        parts.append(f"Not tested on the given tree: {family.given_problem}.")
    return " ".join(" ".join(filter(None, [*parts, note_of(family.note)])).splitlines())


def note_of(note: str) -> str:
    return " ".join(f"Note: {note}.".splitlines()) if note else ""


def _conflict(result: Result, verdict: Verdict) -> str:
    """A conflict in one line. It names no inner vertex, and so is the same from each format."""
    proof = verdict.proof
    if verdict.status == Status.LABEL_CONFLICT:
        assert result.family.tree is not None
        names, species = Names(result.family.tree), proof[0].then[0]
        a, b = (names.gene(gene) for _, gene in sides(proof[0], names))
        if proof[0].sibling is None:
            text = f"a transfer has {species} both in its donor ({a}) and in its recipient ({b})"
        else:
            text = f"a speciation has {species} on both sides ({a} and {b})"
    else:
        clauses = [clause(fact, result.given_tree) for fact in proof[:_MOST_FACTS]]
        text = (", but " if len(proof) == 2 else "; ").join(clauses)
        if len(proof) > _MOST_FACTS:
            text += f"; with {len(proof) - _MOST_FACTS} more such facts, no split can come first"
        elif len(proof) > 2:
            text += "; so no split can come first"
    return f"{text}.{' Feasible with transfers: indirect.' * verdict.indirect_helps}"


def _zero_length(result: Result, verdict: Verdict) -> list[str]:
    """A hint if a clade of the proof has no length, as when a polytomy was resolved at random."""
    tree = result.given_tree
    if tree is None or tree.time is None:
        return []
    for fact in verdict.proof:
        x = tree.lca_of(fact.then) if fact.reason == Reason.GIVEN else 0
        if x and tree.time[x] == tree.time[tree.parent[x]]:
            return [
                f"The clade of {listing(sorted(tree.species_below(x)))} has a branch of length 0; "
                "if it stands for a polytomy, collapse it."
            ]
    return []
