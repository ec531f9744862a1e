"""What the console, the page and the methods say about the run's species tree."""

from os.path import basename

from coeval.analysis.species_tree.findings import CandidateRow, Estimate, RootRow
from coeval.phrases import counted, listing
from coeval.results.records import RunRecord, SpeciesRecord
from coeval.settings import Settings

SURE = 0.95
_TIE = 0.01
"""In log likelihood."""
_RUNNERS_UP = 3
_NAMED = 15
"""Species on one side of the root that a sentence names."""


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
        text += f" Its root, {whose}, parts {listing(smaller, _NAMED)} from the rest."
    if sample:
        text += f" Its dates are the mean ages of {counted(sample.trees, 'sampled tree')}."
    elif settings.dates:
        text += " Its branch lengths were taken as dates."
    return text


def tree_in_short(record: SpeciesRecord, settings: Settings) -> list[str]:
    """Sentences on the record of ``species``. There is none for a given tree without candidates."""
    if (estimate := record.estimate) is None:
        return []
    task, splits, found = record.task, estimate.splits, []
    if task.infers:
        count = counted(len(estimate.tree.species), "species")
        source = f"each taken as {task.rule}" if task.rule else _source_of_species(settings)
        families = counted(estimate.families, "family")
        found.append(f"The tree was inferred from {families}: {count}, {source}.")
        if not splits:
            found.append("Fewer than four species have just one unrooted tree.")
        elif splits[0].support is not None:
            sure = sum((split.support or 0) >= SURE for split in splits)
            found.append(
                f"{sure:,} of {counted(len(splits), 'split')} have a support of {SURE} or more."
            )
    elif task.seeks_root:
        found.append("The given tree is unrooted, so the families chose its root.")
    if roots := estimate.roots:
        chosen = "The root is the outgroup's. The likeliest" if settings.outgroup else "The root"
        found.append(f"{chosen} parts {_root(roots[0], _NAMED)} from the rest.")
    if candidates := estimate.candidates:
        best = max(candidates, key=lambda row: row.log_likelihood)
        name = f"candidate {best.candidate}"
        chosen_tree, own_tree = best.tree, candidates[-1].tree
        if chosen_tree == own_tree:
            own = f"the {candidates[-1].candidate} tree"
            name = own if best is candidates[-1] else f"{name}, which is {own}"
        found.append(f"The likeliest of the trees compared is {name}{_support(best)}.")
    return found


def root_doubt(estimate: Estimate, settings: Settings) -> str:
    """A warning about the root, unless it is sure or is the user's."""
    roots = [x for x in estimate.roots if x.log_likelihood is not None]
    if len(roots) < 2 or settings.outgroup or (roots[0].support or 0) >= SURE:
        return ""
    best = roots[0]
    how = "has too few families for a support"
    if (best.log_likelihood or 0) - (roots[1].log_likelihood or 0) < _TIE:
        how = "is undetermined, and was chosen arbitrarily among equals"
    elif best.support is not None:
        how = f"has a support of only {best.support:.2f}"
    rivals = [row for row in roots[1:] if (row.support or 0) >= 0.005] or roots[1:]
    others = "; ".join(map(_root, rivals[:_RUNNERS_UP]))
    return (
        f"the root of the species tree {how}. The runners-up part these from the rest: {others}. "
        "species/roots.tsv has all. The order of speciations and the histories rest on the root; "
        "set outgroup if you know it"
    )


def _source_of_species(settings: Settings) -> str:
    keys = [
        key for key in ("species_map", "species_pattern", "candidates") if getattr(settings, key)
    ]
    return f"as the files or {listing(keys)} name them" if keys else "as the files name them"


def _root(row: RootRow, most: int = 4) -> str:
    return listing(row.species, most) + _support(row)


def _support(row: RootRow | CandidateRow) -> str:
    return "" if row.support is None else f" (support {row.support:.2f})"
