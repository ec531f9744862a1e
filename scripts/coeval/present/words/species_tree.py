"""What the console, the page and the methods say about the run's species tree."""

from os.path import basename

from coeval.analysis.species_tree.findings import (
    LEAST_FAMILIES,
    SURE,
    CandidateRow,
    Doubt,
    Estimate,
    Rooting,
    RootRow,
)
from coeval.phrases import counted, listing
from coeval.results.records import RunRecord, SpeciesRecord
from coeval.settings import Settings

_NAMED = 15
"""The most species on one side of the root that a sentence names."""


def given_tree_in_short(about: RunRecord, with_root: bool = True) -> str:
    """Sentences on a species tree that was not inferred, from the record of the run."""
    settings, sample = about.settings, about.dated_sample
    if about.tree is None:
        several = f"The run has no one species tree, since {about.uncounted_since}."
        return several if about.counts["given_status"] else "No species tree was given."
    tree, named = about.tree, settings.species_tree
    source = "the one stored with the input" if named == "auto" else f"that of {basename(named)}"
    text = f"The species tree is {source}, with {counted(len(tree.species), 'species')}."
    if with_root and len(sides := tree.children[0]) == 2:
        smaller = sorted(tree.species_below(min(sides, key=tree.clade_sizes.__getitem__)))
        whose = "set by the outgroup" if settings.outgroup else "taken as given"
        text += f" Its root, {whose}, separates {listing(smaller, _NAMED)} from the rest."
    if sample:
        text += f" Its dates are the mean ages of {counted(sample.trees, 'sampled tree')}."
    elif settings.dates:
        text += " Its branch lengths were taken as dates."
    return text


def tree_in_short(record: SpeciesRecord, settings: Settings) -> list[str]:
    """Sentences on the root, the topology and the candidates, as far as those were estimated."""
    if (estimate := record.estimate) is None:
        return []
    parts = topology_in_short(record, settings), candidates_in_short(estimate)
    return [*root_in_short(estimate), *filter(None, parts)]


def topology_in_short(record: SpeciesRecord, settings: Settings) -> str:
    if (estimate := record.estimate) is None or not record.task.infers:
        return ""
    rule, splits = record.task.rule, estimate.splits
    source = f"each taken as {rule}" if rule else _source_of_species(settings)
    text = (
        f"The tree was inferred from {counted(estimate.families, 'family')}: "
        f"{counted(len(estimate.tree.species), 'species')}, {source}."
    )
    if not splits:
        return f"{text} Fewer than four species have just one unrooted tree."
    if splits[0].support is None:
        return text
    sure = sum((split.support or 0) >= SURE for split in splits)
    return f"{text} {sure:,} of {counted(len(splits), 'split')} have a support of {SURE} or more."


def candidates_in_short(estimate: Estimate) -> str:
    if not (candidates := estimate.candidates):
        return ""
    best = max(candidates, key=lambda row: row.log_likelihood)
    name = f"candidate {best.candidate}"
    if best.tree == candidates[-1].tree:
        own = f"the {candidates[-1].candidate} tree"
        name = own if best is candidates[-1] else f"{name}, which is {own}"
    return f"The likeliest of the trees compared is {name}{_support(best)}."


def root_in_short(estimate: Estimate) -> list[str]:
    """Whether the root is settled, why, and what each line of evidence would choose."""
    if (rooting := estimate.rooting) is None:
        return []
    status, side = (
        estimate.root_status,
        listing(rooting.taken.species, 4 if rooting.doubts else _NAMED),
    )
    found = [f"The root is {status}: {root_reason(estimate)}."]
    if status == "open":
        found.append(
            f"coeval went on with the choice of the {rooting.chosen_by}, which separates {side} "
            "from the other species."
        )
    else:
        found.append(f"It separates {side} from the other species.")
    if status == "open" or rooting.events != rooting.taken:
        found += (f"{text}." for text in root_choices(rooting))
    return found


def root_reason(estimate: Estimate) -> str:
    """Why the root is settled, open or given, as a clause."""
    if (rooting := estimate.rooting) is None:
        return "the species tree came with its root, or got it from the outgroup"
    if rooting.chosen_by == "outgroup":
        return "the outgroup sets it"
    if rooting.doubts:
        return ", and ".join(_doubt(doubt, rooting, estimate) for doubt in rooting.doubts)
    if len(estimate.roots) == 1:
        return "two species have only one root"
    agreed = f"the gene events choose it{_support(rooting.events)}, and so do the families with "
    if rooting.clock:
        return f"{agreed}genes on both its sides and the molecular clock"
    return f"{agreed}genes on both its sides; without branch lengths, the molecular clock abstains"


def _doubt(doubt: Doubt, rooting: Rooting, estimate: Estimate) -> str:
    events = rooting.events
    match doubt:
        case Doubt.MARKERS:
            return (
                f"{rooting.multi_copy_families:,} of {counted(estimate.families, 'family')} have "
                "two genes of a species, and the events of such single-copy markers say next to "
                "nothing about a root"
            )
        case Doubt.TIE:
            return "several roots are equally likely, so one was taken arbitrarily"
        case Doubt.FEW_FAMILIES:
            return f"a bootstrap support needs at least {LEAST_FAMILIES} families"
        case Doubt.LOW_SUPPORT:
            return f"the likeliest root has a support of only {_two_digits(events.support)}"
        case Doubt.SPANNING if events.spanning_support is None:
            spanning = counted(rooting.spanning_families, "family")
            return f"the likeliest root has genes of only {spanning} on both its sides"
        case Doubt.SPANNING:
            return (
                "among the families with genes on both its sides, the likeliest root has a "
                f"support of only {_two_digits(events.spanning_support)}"
            )
        case Doubt.ABSENCES:
            return (
                "the likeliest root loses its support if the genes that a species lacks are taken "
                "as not sequenced; set completeness if you know it"
            )
        case Doubt.CLOCK:
            return "the molecular clock disagrees with the gene events"


def root_choices(rooting: Rooting) -> list[str]:
    """A clause for each line of evidence: its root, and the outgroup that would pick that."""

    def choice(row: RootRow) -> str:
        if len(row.species) > _NAMED:
            return f"{row.branch} (its outgroup of {len(row.species)} is in species/summary.tsv)"
        return f"{row.branch} (outgroup: {','.join(row.species)})"

    events, spanning, clock = rooting.events, rooting.spanning, rooting.clock
    found = [f"The gene events put it on the branch {choice(events)}"]
    families = f"The {counted(rooting.spanning_families, 'family')} with genes on both its sides"
    if spanning is None:
        found.append("Too few families have genes on both its sides to choose")
    elif spanning == events:
        support = _two_digits(events.spanning_support)
        found.append(f"{families} agree, with a support of {support}")
    else:
        found.append(f"{families} choose {choice(spanning)}")
    if clock is None:
        return [*found, "The molecular clock abstains, since the gene trees have no branch lengths"]
    return [
        *found,
        f"The molecular clock {'agrees' if clock == events else f'chooses {choice(clock)}'}",
    ]


def root_doubt(estimate: Estimate) -> str:
    """A warning, if the root is open."""
    if estimate.root_status != "open":
        return ""
    return (
        f"the root of the species tree is open: {root_reason(estimate)}. The order of speciations "
        "and the histories rest on the root; set outgroup if you know it, and see species/roots.tsv"
    )


def _two_digits(support: float | None) -> str:
    """Rounded down, so that 0.949 does not read as 0.95."""
    return f"{int(100 * (support or 0)) / 100:.2f}"


def _source_of_species(settings: Settings) -> str:
    keys = [
        key for key in ("species_map", "species_pattern", "candidates") if getattr(settings, key)
    ]
    return f"as the files or {listing(keys)} name them" if keys else "as the files name them"


def _support(row: RootRow | CandidateRow) -> str:
    return "" if row.support is None else f" (support {row.support:.2f})"
