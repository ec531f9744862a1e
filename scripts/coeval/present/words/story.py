"""The full explanation of a result, for someone who has not read the paper."""

from dataclasses import replace

from coeval.analysis.repair.start import StartingHistories
from coeval.io.newick_writer import write_topology
from coeval.model.family import Result
from coeval.model.history import OUTSIDE
from coeval.model.repair import Change, Outcome, Repaired
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import CONFLICTS, Fact, Reason, Status, Transfers, Verdict
from coeval.phrases import capital, counted, listing, number
from coeval.results.messages import (
    GIVEN_DATES,
    LABELS_FIT,
    OMITS_TRANSFERS,
    RUNS_ORDER,
    Names,
    chain_of,
    recorded_line,
    route_of,
    sides,
    why_before_next,
    with_age,
)
from coeval.results.rows import ConflictStory
from coeval.solver.recorded import judge

MEANING = {
    Status.FEASIBLE: "a dated species tree exists on which every event of the family can happen",
    Status.TIME_CONFLICT: "species trees of the right topology exist, but on each a gene would "
    "travel back in time",
    Status.TRIPLET_CONFLICT: "the events group the species in ways that no one tree can",
    Status.LABEL_CONFLICT: "one species is on both sides of a speciation or a transfer",
    Status.EMPTY: "no gene survives",
    Status.UNREADABLE: "the input could not be read",
}
GIVEN_MEANING = MEANING | {
    Status.FEASIBLE: "every event of the family can happen on it",
    Status.TIME_CONFLICT: "its topology fits, but a gene would travel back in time",
    Status.TRIPLET_CONFLICT: "the events group the species differently",
    Status.UNREADABLE: "the family could not be tested on it",
}
RECORDED_MEANING = {
    Status.FEASIBLE: "every event can happen on the very branch that the tool gave it",
    Status.TIME_CONFLICT: "on the branches that the tool gave, a gene would travel back in time",
}
_MOST_STEPS = 20


def tell(result: Result) -> str:
    """Paragraphs, separated by blank lines."""
    paragraphs, note = [*_labels_story(result), *recorded_story(result)], result.family.note
    if note:
        paragraphs.append(f"Note: {note}." if result.family.tree else note)
    return "\n\n".join(paragraphs)


def conflict_story(result: Result) -> ConflictStory | None:
    """What the page shows of a tree that has a conflict."""
    verdict = next((x for x in (result.alone, result.given) if x and x.status in CONFLICTS), None)
    if result.family.tree is None or not (verdict or (result.recorded and result.recorded.cycle)):
        return None
    tree, on = result.family.tree, result.family.named_tree
    proof, transfers = verdict.proof[:_MOST_STEPS] if verdict else (), []
    for step, fact in enumerate(proof, 1):
        if on and fact.reason == Reason.TRANSFER and fact.vertex is not None and fact.child:
            donor, recipient = (
                on.species.intersection(tree.zone(v)) for v in (fact.vertex, fact.child)
            )
            if donor and recipient:
                transfers.append((on.name[on.lca_of(donor)], on.name[on.lca_of(recipient)], step))
    species = sorted({name for fact in proof for name in (*fact.first, *fact.then)})
    return ConflictStory(_labels_story(result), recorded_story(result), species, transfers)


def _labels_story(result: Result) -> list[str]:
    family, alone, given = result.family, result.alone, result.given
    paragraphs = [f"Status: {alone.status} ({MEANING[alone.status]})."]
    if family.tree is None:
        return paragraphs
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
    return paragraphs


def recorded_story(result: Result) -> list[str]:
    recorded = result.recorded
    if recorded is None or recorded.status == Status.EMPTY:
        return []
    verdict = f"As recorded: {recorded.status} ({RECORDED_MEANING[recorded.status]})."
    return [verdict, *(recorded_paragraphs(result) if recorded.cycle else ())]


def paragraphs_of(result: Result, verdict: Verdict) -> list[str]:
    assert result.family.tree is not None
    if verdict.status not in CONFLICTS:
        return _determined(verdict)
    names, proof = Names(result.family.tree), verdict.proof
    if verdict.status == Status.LABEL_CONFLICT:
        paragraphs = [_label_conflict(proof[0], names)]
    elif len(proof) == 1:
        step = sentences(proof[0], names, result.given_tree)
        paragraphs = [
            f"{step} But that ancestor is gone by then, so the gene travels back in time."
        ]
    else:
        paragraphs = [
            f"{position}. {sentences(fact, names, result.given_tree)}"
            for position, fact in enumerate(proof[:_MOST_STEPS], 1)
        ]
        if len(proof) > _MOST_STEPS:
            paragraphs.append(f"({len(proof) - _MOST_STEPS} more steps are in the JSON's proof.)")
        paragraphs.append(_in_short(proof, result.given_tree) or _conclusion(proof))
    paragraphs += _remedies(verdict, names)
    return [*paragraphs, OMITS_TRANSFERS] if result.family.omits_transfers else paragraphs


def _determined(verdict: Verdict) -> list[str]:
    if verdict.least_resolved is None:
        return []
    tree = write_topology(verdict.least_resolved)
    if verdict.unique:
        return [f"Only one binary species tree fits: {tree}"]
    return [f"Several binary species trees fit, among them every refinement of {tree}"]


def _label_conflict(fact: Fact, names: Names) -> str:
    assert fact.vertex is not None
    genes, species = [gene for _, gene in sides(fact, names)], fact.then[0]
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


def _in_short(proof: tuple[Fact, ...], given: SpeciesTree | None) -> str:
    """A sentence that sums up several facts of the given tree against one of the gene tree."""
    own = [(position, f) for position, f in enumerate(proof, 1) if f.reason != Reason.GIVEN]
    if given is None or len(proof) < 3 or len(own) != 1:
        return ""
    ((position, fact),) = own
    first, then = given.lca_of(fact.first), given.lca_of(fact.then)
    if first == then and len(given.children[first]) == 2:
        when = "at the same speciation as"
    elif first != then and given.contains(then, first):
        when = "after"
    else:
        return ""
    return (
        f"In short, the given tree has {listing(sorted(fact.first))} diverge {when} "
        f"{listing(fact.then)}, but step {position} needs them to diverge earlier."
    )


def _conclusion(proof: tuple[Fact, ...]) -> str:
    pairs = [{*fact.then} for fact in proof]
    if len(proof) == 2 and len(trio := pairs[0] | pairs[1]) == 3:
        one, other = (
            f"{listing(sorted(pair))} closer to each other than to {min(trio - pair)}"
            for pair in pairs
        )
        return f"Step 1 makes {one}. Step 2 makes {other}. No tree can do both."
    if all({*fact.first} in pairs for fact in proof):
        if len(proof) == 2:
            return "Each of the two speciations would have to come before the other."
        return "The steps form a cycle, so none of these speciations can come first."
    links = listing([f"{a}-{b}" for a, b in (fact.then for fact in proof)], _MOST_STEPS)
    return (
        f"These steps cannot all hold. One of the pairs {links} has to be the first to diverge. "
        "Until then these pairs link their species into one lineage, and yet each step needs a "
        "speciation within that lineage before its own pair can diverge."
    )


def _remedies(verdict: Verdict, names: Names) -> list[str]:
    tree, suspects = names.tree, verdict.suspects
    remedies = []
    if suspects:
        remedies.append(
            "Suspect: one transfer. Cutting it, so that the transferred copy counts as a separate "
            "gene tree, makes the family feasible."
            if len(suspects) == 1
            else f"Suspects: {len(suspects)} transfers, since the family has more conflicts than "
            "this one. Cutting them all, so that each transferred copy counts as a separate gene "
            "tree, makes the family feasible."
        )
        remedies += [
            f"- From {names.lineage(tree.parent[c])} into {names.lineage(c)}: {names.subtree(c)}."
            for c in suspects[:_MOST_STEPS]
        ]
        if len(suspects) > _MOST_STEPS:
            remedies.append(f"- {len(suspects) - _MOST_STEPS} more are in suspects.tsv.")
    elif suspects is not None and any(tree.transferred):
        remedies.append("No transfer is to blame: cutting them all would not help.")
    elif suspects is not None:
        remedies.append("No transfer is to blame: the tree has none to cut.")
    if verdict.indirect_helps:
        remedies.append(
            "With the setting 'transfers: indirect', which lets a gene wait in an unsampled "
            "lineage on its way, the family is feasible."
        )
    return remedies


def recorded_paragraphs(result: Result, dates: str = GIVEN_DATES) -> list[str]:
    """Explains a recorded conflict. ``dates`` says where the order of speciations is from."""
    history, links = result.family.history, chain_of(result)
    assert history is not None
    on, names, paragraphs = history.on, Names(history.tree), []
    if result.given and result.given.status == Status.FEASIBLE:
        paragraphs.append(f"{LABELS_FIT}: the same events could happen, only on other branches.")
    if len(links) == 1:
        line, what = recorded_line(result, dates), names.subtree(links[0].edge)
        paragraphs.append(f"As recorded, {line}. The transfer carries {what}.")
    else:
        for position, link in enumerate(links[:_MOST_STEPS], 1):
            reason = why_before_next(link, on, dates)
            paragraphs.append(
                f"{position}. A gene goes {route_of(link, on)}: {names.subtree(link.edge)}. "
                f"That is before transfer {position % len(links) + 1}, since {reason}."
            )
        if len(links) > _MOST_STEPS:
            paragraphs.append(f"({counted(len(links) - _MOST_STEPS, 'more step')} in the JSON.)")
        paragraphs.append("So transfer 1 would have to happen before itself.")
    inner = dict.fromkeys(x for link in links[:_MOST_STEPS] for x in (link.donor, link.recipient))
    if known := [x for x in inner if x != OUTSIDE and not on.is_leaf(x)]:
        glossary = (f"{on.name[x]} leads to {listing(sorted(on.species_below(x)))}" for x in known)
        paragraphs.append(f"Branches: {'; '.join(glossary)}.")
    other = result.under_tool
    if other and other.recorded and other.recorded.status == Status.FEASIBLE:
        assert other.transfers == Transfers.INDIRECT
        paragraphs.append(
            f"With 'transfers: indirect', as in the model of {result.family.tool}, it can happen."
        )
    return paragraphs


# One fact of a proof, told in sentences.


def order(fact: Fact) -> str:
    verb = "begin to diverge" if len(fact.first) > 2 else "diverge"
    return f"{listing(sorted(fact.first))} {verb} before {listing(fact.then)} do"


def sentences(fact: Fact, names: Names, given: SpeciesTree | None) -> str:
    if fact.vertex is None or fact.child is None or fact.holder is None:
        assert given is not None
        if fact.reason == Reason.GIVEN:
            return (
                f"In the given species tree, the speciation that separates "
                f"{listing(sorted(fact.first))} is an ancestor of the one that separates "
                f"{listing(fact.then)}. So {order(fact)}."
            )
        return (
            f"By the given dates, the speciation that separates {listing(sorted(fact.first))}"
            f"{with_age(given, fact.first)} is older than the one that separates "
            f"{listing(fact.then)}{with_age(given, fact.then)}."
        )
    v, child = fact.vertex, fact.child
    if fact.reason == Reason.DESCENT:
        opening = (
            f"{capital(names.vertex(v))} is where {listing(sorted(fact.first))} begin to diverge."
        )
        where = "Below it"
    elif fact.sibling is None:
        (s, a), (t, b) = sides(fact, names)
        opening = (
            f"{capital(names.vertex(v, (a, b)))} goes from a lineage that leads to {s} into one "
            f"that leads to {t}, so it needs {s} and {t} to have diverged already."
        )
        where = {v: "On the donor's side", child: "On the recipient's side"}.get(
            fact.holder, "Below it"
        )
    else:
        (s, a), (t, b) = sides(fact, names)
        opening = f"{capital(names.vertex(v, (a, b)))} has {s} on one side and {t} on the other."
        where = f"Later, on the side of {s}"
    ending = "" if set(fact.first) == set(fact.then) else f" So {order(fact)}."
    return f"{opening} {where}{_transfers_between(fact, names)}, {_together(fact, names)}.{ending}"


def meeting(fact: Fact, names: Names) -> tuple[int, list[int]]:
    """Two genes of the species ``then`` in the holder's zone, and their MRCA."""
    assert fact.holder is not None
    genes = [g for s in fact.then if (g := names.gene_of(fact.holder, s)) is not None]
    return names.tree.lca(*genes), genes


def _transfers_between(fact: Fact, names: Names) -> str:
    assert fact.holder is not None
    assert fact.vertex is not None
    tree, edges, v = names.tree, [], fact.holder
    while v > fact.vertex:
        if tree.transferred[v]:
            edges.append(v)
        v = tree.parent[v]
    if not edges or (fact.reason == Reason.TRANSFER and fact.holder == fact.child):
        return ""
    if len(edges) > 2:
        return f", after {len(edges)} transfers, the last into {names.lineage(edges[0])}"
    return ", after a transfer into " + " and another into ".join(map(names.lineage, edges[::-1]))


def _together(fact: Fact, names: Names) -> str:
    v, genes = meeting(fact, names)
    return f"{names.vertex(v, genes)} is still in a common ancestor of {listing(fact.then)}"


# What a repair changed, and why.

_MOST_CHANGES = 40


def repair_paragraphs(found: Repaired, most: int = _MOST_CHANGES) -> list[str]:
    repair, tree = found.repair, found.family.tree
    note = f" Note: {repair.message}." if repair.message else ""
    if repair.outcome == Outcome.NOT_REPAIRED or tree is None:
        return [f"Not repaired: {repair.message}."]
    if repair.outcome == Outcome.UNCHANGED:
        return [f"Unchanged: this history can happen in the order of the speciations.{note}"]
    if repair.outcome == Outcome.REDRAWN:
        return [
            "Redrawn: this is a new draw for the family, made in the run's order of speciations, "
            "so it can happen in that order. It is independent of the first draw with that number."
        ]
    least = "the least possible" if repair.exact else "not proven least"
    moved = "1 node has" if repair.changed == 1 else f"{repair.changed:,} nodes have"
    names, left = Names(tree), len(repair.changes) - most
    return [
        f"Repaired at a cost of {number(repair.cost / 1000)}, {least}: {moved} another event or "
        f"branch.{note}",
        *_why(found),
        "What changed:",
        *(f"- {_line(change, names)}" for change in repair.changes[:most]),
        *([f"({counted(left, 'more change')} in repair/changes.tsv.)"] if left > 0 else []),
        "The repaired history is possible. That does not make it true.",
    ]


def _why(found: Repaired) -> list[str]:
    start = StartingHistories(found.order).of(found.family)
    assert not isinstance(start, str)
    verdict = judge(start, found.transfers)
    if not verdict.cycle:
        return [
            "Why: with each node on its lowest possible branch (the LCA mapping), some event does "
            "not fit its branch, as when the "
            "children of a speciation do not lie on its two sides."
        ]
    family = replace(found.family, history=start)
    result = Result(family, found.transfers, Verdict(Status.TIME_CONFLICT), recorded=verdict)
    story = recorded_paragraphs(result, GIVEN_DATES if found.is_dated else RUNS_ORDER)
    return ["Why: it had this conflict, and perhaps others.", *story]


def _line(change: Change, names: Names) -> str:
    where = names.vertex(change.vertex)
    if change.part == "dropped":
        return f"Dropped at no cost: {change.before}."
    what = f"The edge above {where}" if change.part == "edge" else where[0].upper() + where[1:]
    if change.before == change.after:
        return f"{what} takes the same steps between new ends (cost {number(change.cost / 1000)})."
    cost = f" (cost {number(change.cost / 1000)})" if change.cost else ""
    return f"{what}. Before: {change.before}. After: {change.after}{cost}."
