"""The full explanation of a result, for someone who has not read the paper."""

from coeval.explain.message import OMITS_TRANSFERS, label_genes
from coeval.explain.names import Names, counted, listing
from coeval.explain.steps import capital, sentences
from coeval.formats.newick_writer import write_topology
from coeval.model.family import Result
from coeval.model.verdict import CONFLICTS, Fact, Reason, Status, Verdict

MEANING = {
    Status.FEASIBLE: "a dated species tree exists on which every event of the family can happen",
    Status.TIME_CONFLICT: "species trees of the right shape exist, but on each a gene would "
    "travel back in time",
    Status.TRIPLET_CONFLICT: "the events group the species in ways that no one tree can",
    Status.LABEL_CONFLICT: "one species is on both sides of a speciation or a transfer",
    Status.EMPTY: "no gene survives",
    Status.UNREADABLE: "the input could not be read",
}
GIVEN_MEANING = MEANING | {
    Status.FEASIBLE: "every event of the family can happen on it",
    Status.TIME_CONFLICT: "its shape fits, but a gene would travel back in time",
    Status.TRIPLET_CONFLICT: "the events group the species differently",
    Status.UNREADABLE: "the family could not be tested on it",
}
_MOST_STEPS = 20


def tell(result: Result) -> str:
    """Paragraphs, separated by blank lines."""
    family, alone, given = result.family, result.alone, result.given
    paragraphs = [f"Status: {alone.status} ({MEANING[alone.status]})."]
    if family.tree is None:
        return f"{paragraphs[0]}\n\n{family.note}"
    paragraphs += paragraphs_of(result, alone)
    if given is not None and alone.status != Status.EMPTY:
        paragraphs.append(
            f"On the given species tree: {given.status} ({GIVEN_MEANING[given.status]})."
        )
        if family.given_problem:
            paragraphs.append(f"{capital(family.given_problem)}.")
        elif given.status == alone.status and given.status in CONFLICTS:
            paragraphs[-1] = f"On the given species tree: {given.status}, for the same reason."
        elif given.status in CONFLICTS:
            paragraphs += paragraphs_of(result, given)
    if family.note:
        paragraphs.append(f"Note: {family.note}.")
    return "\n\n".join(paragraphs)


def paragraphs_of(result: Result, verdict: Verdict) -> list[str]:
    assert result.family.tree is not None
    if verdict.status not in CONFLICTS:
        return _determined(verdict)
    names, proof = Names(result.family.tree), verdict.proof
    if verdict.status == Status.LABEL_CONFLICT:
        paragraphs = [_label_conflict(proof[0], names)]
    elif len(proof) == 1:
        step = sentences(proof[0], names, result.given_tree)
        paragraphs = [f"{step} That gene would be older than its own ancestor."]
    else:
        paragraphs = [
            f"{number}. {sentences(fact, names, result.given_tree)}"
            for number, fact in enumerate(proof[:_MOST_STEPS], 1)
        ]
        if len(proof) > _MOST_STEPS:
            paragraphs.append(f"({len(proof) - _MOST_STEPS} more steps are in the JSON's proof.)")
        paragraphs.append(_conclusion(proof))
    paragraphs += _remedies(verdict, names)
    return paragraphs + [OMITS_TRANSFERS] * result.family.omits_transfers


def _determined(verdict: Verdict) -> list[str]:
    if verdict.least_resolved is None:
        return []
    tree = write_topology(verdict.least_resolved)
    if verdict.unique:
        return [f"Only one binary species tree fits: {tree}"]
    return [f"Several binary species trees fit, among them every refinement of {tree}"]


def _label_conflict(fact: Fact, names: Names) -> str:
    assert fact.vertex is not None
    genes, species = label_genes(fact, names), fact.then[0]
    event, (a, b) = capital(names.vertex(fact.vertex, genes)), map(names.gene, genes)
    if fact.reason == Reason.SPECIATION:
        return (
            f"{event} has the species {species} on both sides: {a} on one and {b} on the other. "
            "A species descends from only one side of a speciation, so this may be a duplication, "
            "or a transfer may be missing."
        )
    return (
        f"{event} has the species {species} on both sides: the copy that stays leads to {a}, and "
        f"the transferred copy to {b}. So donor and recipient are both ancestors of {species}, or "
        f"{species} itself: they are one lineage, or one lived before the other. A direct transfer "
        "needs two lineages that live at the same time."
    )


def _conclusion(proof: tuple[Fact, ...]) -> str:
    pairs = [{*fact.then} for fact in proof]
    if all({*fact.first} in pairs for fact in proof):
        if len(proof) == 2:
            return "Each of the two splits would have to come before the other."
        return "The steps form a circle, so none of these splits can come first."
    links = listing([f"{a}-{b}" for a, b in (fact.then for fact in proof)], _MOST_STEPS)
    return (
        f"These steps cannot all hold. One of the pairs {links} has to be the first to part. Until "
        "then these pairs chain their species into one lineage, and yet each step needs a split "
        "within that lineage before its own pair can part."
    )


def _remedies(verdict: Verdict, names: Names) -> list[str]:
    tree, suspects = names.tree, verdict.suspects
    remedies = []
    if suspects:
        edges = [
            f"the transfer of {names.subtree(c)} from {_lineage(tree.zone(tree.parent[c]))} "
            f"into {_lineage(tree.zone(c))}"
            for c in suspects[:_MOST_STEPS]
        ]
        more = f"; and {len(suspects) - _MOST_STEPS} more" * (len(suspects) > _MOST_STEPS)
        which = "it" if len(suspects) == 1 else "all of them, and no fewer,"
        remedies.append(
            f"{counted(len(suspects), 'suspect')}: {'; '.join(edges)}{more}. "
            f"Cutting {which} makes the family feasible."
        )
    elif suspects is not None and any(tree.transferred):
        remedies.append("No transfer is to blame: cutting them all would not help.")
    elif suspects is not None:
        remedies.append("No transfer is to blame: the tree has none to cut.")
    if verdict.indirect_helps:
        remedies.append(
            "With transfers: indirect, which lets a gene wait in an unsampled lineage on its way, "
            "the family is feasible."
        )
    return remedies


def _lineage(zone: list[str]) -> str:
    if not zone:
        return "a lineage with no surviving copy"
    return f"the lineage of {listing(zone)}"
