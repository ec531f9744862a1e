"""Summaries of one family's samples. Each row must have its number in ``sample``."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from coeval.analysis.branches import Counts, counts_of
from coeval.analysis.genes import gene_stories
from coeval.model.gene_family import GeneFamily
from coeval.model.repair import Outcome, Repair
from coeval.model.verdict import CONFLICTS
from coeval.phrases import capital, counted, listing, number
from coeval.present.words.answer import FALSE_TRANSFERS
from coeval.results.rows import TITLES, Row
from coeval.settings import Settings

_MOST_CONFLICTS, _MOST_ROUTES = 5, 3
_RARE = 0.1
_EVENTS = {"duplication": "duplications", "transfer": "transfers", "loss": "losses"}


def verdicts_in_sum(rows: Sequence[Row]) -> list[str]:
    """The share of each status, and the commonest conflicts."""
    paragraphs = []
    for column, title in TITLES.items():
        statuses = Counter(str(getattr(row, column) or "not tested") for row in rows)
        if set(statuses) != {"not tested"}:
            paragraphs.append(f"{capital(title)}: {_shares(statuses)}.")
    conflicts = _conflicts(rows)
    if conflicts:
        paragraphs.append("The commonest conflicts, counting one for each sample:")
    for message, samples in conflicts[:_MOST_CONFLICTS]:
        which = listing([*map(str, samples)])
        paragraphs.append(f"- In {counted(len(samples), 'sample')} ({which}): {message}")
    if rest := conflicts[_MOST_CONFLICTS:]:
        others = counted(sum(len(samples) for _, samples in rest), "sample")
        paragraphs.append(f"- In {others}: {counted(len(rest), 'other conflict')}.")
    return paragraphs


def draws_in_sum(rows: Sequence[Row], counts: Counts, settings: Settings) -> list[str]:
    """The mean events of the histories that were drawn in the run's order of speciations."""
    means = [
        counted(fmean(getattr(x, key) or 0 for x in rows), word)
        for word, key in _EVENTS.items()
        if settings.models_transfers or word != "transfer"
    ]
    where = (
        "in the run's order of speciations" if settings.models_transfers else "on the species tree"
    )
    paragraphs = [
        f"{counted(rows[0].genes or 0, 'gene')} of {counted(rows[0].species or 0, 'species')}. "
        f"Every history can have happened {where}. On average one has {listing(means)}.",
        *_origins(counts),
    ]
    if routes := [
        f"from {x.donor} to {x.recipient} in {x.families:.0%}"
        for x in sorted(counts.transfers, key=lambda row: -row.families)[:_MOST_CONFLICTS]
        if x.families >= _RARE
    ]:
        paragraphs.append(f"A gene is transferred {listing(routes, len(routes))} of the histories.")
        paragraphs.append(FALSE_TRANSFERS)
    return paragraphs


def _origins(counts: Counts) -> list[str]:
    origins = sorted(counts.branches, key=lambda row: -row.originations)[:_MOST_ROUTES]
    begins = [f"on {x.branch} in {x.originations:.0%}" for x in origins if x.originations >= _RARE]
    return [f"The family originates {listing(begins)} of the histories."] if begins else []


def gene_paragraphs(
    family: GeneFamily, gene: int, names: Sequence[str], is_drawn: bool
) -> list[str]:
    """How one gene came to its species. ``names`` has those of the family's branches."""
    story, on, species = gene_stories(family)[gene], family.on, family.species[gene]

    def branch(x: int) -> str:
        below = f" (the ancestor of {listing(sorted(on.species_below(x)))})"
        return names[x] if on.is_leaf(x) else names[x] + below

    share = f"{story.arrival_share:.0%} of {counted(len(family.histories), 'history')}"
    paragraphs = _origins(counts_of(replace(family, on=replace(on, name=[*names]))))
    if story.arrival is None:
        paragraphs.append(f"In {share}, the gene descends from there without a transfer.")
    else:
        donor = "outside the species tree" if story.donor is None else branch(story.donor)
        text = (
            f"In {share}, its lineage last arrived by transfer on {branch(story.arrival)}. In "
            f"{story.donor_share:.0%} of those it came from {donor}"
        )
        if story.donor_clade is not None and story.donor_clade != story.donor:
            text += f", and in nine of ten from within the clade of {branch(story.donor_clade)}"
        paragraphs.append(f"{text}.")
    paragraphs.append(
        f"On the branch of {species} itself, it arrived by transfer in {story.transferred:.0%} of "
        f"the histories, and was duplicated in {story.duplicated:.0%}."
    )
    return [*paragraphs, FALSE_TRANSFERS] if is_drawn and story.arrival is not None else paragraphs


def telling_sample(rows: Sequence[Row]) -> int:
    """The number of the first sample with the commonest conflict, or else of the first sample."""
    conflicts = _conflicts(rows)
    return conflicts[0][1][0] if conflicts else min(row.sample or 0 for row in rows)


def repairs_in_sum(repairs: Sequence[Repair]) -> list[str]:
    if not repairs:
        return []
    text = f"Repair: {_shares(Counter(str(repair.outcome) for repair in repairs))}."
    if any(repair.outcome == Outcome.REDRAWN for repair in repairs):
        text += " The redrawn are new draws, which can all have happened in the run's order."
    changed = [repair for repair in repairs if repair.outcome == Outcome.REPAIRED]
    if changed:
        cost, moved = fmean(r.cost / 1000 for r in changed), fmean(r.changed for r in changed)
        text += (
            f" On average a repair costs {number(cost)}, and changes the event or branch of "
            f"{number(moved)} {'node' if round(moved, 2) == 1 else 'nodes'}."
        )
    removed, added = Counter[str](), Counter[str]()
    for repair in changed:
        assert repair.history is not None
        for routes, ways in zip((removed, added), repair.rerouted(), strict=True):
            routes.update(repair.history.on.route_in_words(*way) for way in ways)
    paragraphs = [text]
    for verb, routes in (("removed", removed), ("added", added)):
        ranked = sorted(routes.items(), key=lambda item: (-item[1], item[0]))[:_MOST_ROUTES]
        if commonest := [f"{route} ({counted(count, 'sample')})" for route, count in ranked]:
            paragraphs.append(f"Transfers {verb} most often: {'; '.join(commonest)}.")
    return paragraphs


def _conflicts(rows: Sequence[Row]) -> list[tuple[str, list[int]]]:
    """The message of each conflict with the samples that have it, the commonest first."""
    samples = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.sample or 0):
        if any(getattr(row, column) in CONFLICTS for column in TITLES):
            samples[row.message].append(row.sample or 0)
    return sorted(samples.items(), key=lambda item: -len(item[1]))


def _shares(counts: Counter[str]) -> str:
    total = counts.total()
    return ", ".join(
        f"{name} {number(100 * count / total)}% ({count:,})" for name, count in counts.most_common()
    )
