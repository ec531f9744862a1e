"""The page's first screen: what the run found, and how far to trust each finding."""

from collections.abc import Iterator
from typing import NamedTuple

from coeval.analysis.species_tree.findings import SURE, Estimate
from coeval.model.rooting import smaller_side
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted, listing
from coeval.present.words import answer, console, species_tree
from coeval.results.records import (
    DatingRecord,
    GenomeRecord,
    ReconcileRecord,
    SpeciesRecord,
)
from coeval.results.run import Run


class Finding(NamedTuple):
    title: str
    section: str
    verdict: str
    """A label of up to three words."""
    is_doubtful: bool
    text: str
    trust: str = ""
    outgroups: str = ""


def findings(run: Run) -> Iterator[Finding]:
    about, counts = run.about, answer.main_counts(run).labelled(run.about.labels)
    if species := run.record_of(SpeciesRecord):
        yield from _of_species_tree(run, species)
    if drawn := run.record_of(ReconcileRecord):
        is_inferred = answer.has_inferred_transfers(about)
        trust = answer.FALSE_TRANSFERS if is_inferred else _FALSE_DUPLICATIONS
        text = answer.events_in_short(about, counts)
        yield Finding("Events", "branches", "estimates", False, text, trust)
        lacks_small = not drawn.without_tree and drawn.fewest_genes > 1
        verdict = "small families missing" if lacks_small else "estimates"
        text = answer.genomes_in_short(counts, drawn)
        yield Finding("Ancestral genomes", "tree", verdict, lacks_small, text)
    if text := answer.highways_in_short(counts):
        trust = (
            "A wrong split or root in the species tree can pass for one." if counts.highways else ""
        )
        yield Finding(
            "Highways of transfer", "transfers", f"{counts.highways or 'none'}", False, text, trust
        )
    if dating := run.record_of(DatingRecord):
        figures = dating.summary
        verdict = (
            f"{figures.likely / figures.pairs:.0%} resolved" if figures.pairs else "set by the tree"
        )
        trust = "It is an order, not dates, and it rests on the root."
        is_doubtful = not figures.chains_agree or 2 * figures.likely < figures.pairs
        yield Finding(
            "Order of speciations",
            "order",
            verdict,
            is_doubtful,
            console.dating_in_short(figures),
            trust,
        )
    if genome := run.record_of(GenomeRecord):
        is_proven = genome.summary.proven_optimal
        text = f"{counted(genome.summary.kept, 'family')} fit one dated species tree at once."
        verdict = "proven optimal" if is_proven else "not proven optimal"
        yield Finding(
            "One dated tree",
            "order",
            verdict,
            not is_proven,
            text,
            console.how_determined(genome.summary),
        )


_FALSE_DUPLICATIONS = "A wrong edge in a gene tree can pass for a duplication and several losses."


def _of_species_tree(run: Run, record: SpeciesRecord) -> Iterator[Finding]:
    estimate, tree = record.estimate, record.run_tree.named
    if estimate and tree and estimate.rooting:
        rooting, status = estimate.rooting, estimate.root_status
        names = dict(zip(tree.name, tree.labelled(run.about.labels).name, strict=True))
        text = (
            f"The root is {status}: {species_tree.root_reason(estimate)}. It lies above "
            f"{names[rooting.taken.branch]}."
        )
        choices = {"the gene events": rooting.events, "the clock": rooting.clock}
        choices["the families that span the events' root"] = rooting.spanning
        others = [
            f"{names[row.branch]} by {who}"
            for who, row in choices.items()
            if row and row != rooting.taken
        ]
        trust = f"It would lie above {listing(others)}." if others else ""
        if status == "open":
            trust += (
                " The order and the histories rest on the root, so set outgroup if you know it."
            )
        details = " ".join(f"{text}." for text in species_tree.root_choices(rooting))
        yield Finding("Root", "species_tree", status, status == "open", text, trust, details)
    if estimate and tree and record.task.infers:
        name = tree.labelled(run.about.labels).name
        weak = {x: own for x, own in branch_supports(tree, estimate).items() if own < SURE}
        if 1 in weak:  # the root's two branches are one split
            del weak[tree.children[0][1]]
        named = [f"{name[x]} ({weak[x]:.2f})" for x in sorted(weak, key=weak.__getitem__)]
        trust = f"Weakly supported: {listing(named, 6)}." if weak else ""
        verdict = counted(len(weak), "weak split") if weak else "well supported"
        if is_untested := any(split.support is None for split in estimate.splits):
            verdict = "too few families"
        text = species_tree.topology_in_short(record, run.settings)
        yield Finding(
            "Species tree", "species_tree", verdict, bool(weak) or is_untested, text, trust
        )
    else:
        text = species_tree.given_tree_in_short(run.about, with_root=not record.task.seeks_root)
        compared = species_tree.candidates_in_short(estimate) if estimate else ""
        yield Finding("Species tree", "tree", "given", False, text, compared)


def split_branches(tree: SpeciesTree, estimate: Estimate) -> list[str]:
    """The branch that each row of splits.tsv is. Of the root's two, it is the first."""
    branch = {tuple(smaller_side(tree, x)): x for x in range(len(tree) - 1, 0, -1)}
    return [tree.name[branch[tuple(row.species)]] for row in estimate.splits]


def branch_supports(tree: SpeciesTree, estimate: Estimate) -> dict[int, float]:
    """The support of each inner branch that has one."""
    support = {tuple(row.species): row.support for row in estimate.splits}
    found = {
        x: support.get(tuple(smaller_side(tree, x))) for x in sorted(tree.inner) if x and support
    }
    return {x: own for x, own in found.items() if own is not None}


def rival_roots(estimate: Estimate) -> dict[str, str]:
    """Words for each other root that the data do not reject, or that some evidence chooses."""
    if (rooting := estimate.rooting) is None:
        return {}
    rivals = {
        row.branch: f"support {row.support:.2f}"
        for row in estimate.roots
        if (row.support or 0) >= 0.05
    }
    for evidence, row in (("spanning families'", rooting.spanning), ("clock's", rooting.clock)):
        if row and row != rooting.events:
            rivals[row.branch] = ", ".join(
                filter(None, [rivals.get(row.branch), f"the {evidence} choice"])
            )
    rivals.pop(rooting.taken.branch, None)
    return rivals
