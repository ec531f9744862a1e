"""A paragraph for a paper that describes one run, with the works to cite."""

import re
from collections.abc import Callable, Iterator, Sequence

from coeval.analysis.branches import HIGHWAY
from coeval.analysis.species_tree.findings import CandidateRow, RootRow, SplitRow
from coeval.model.verdict import Status, Transfers
from coeval.phrases import capital, counted, listing, number
from coeval.present.words import answer
from coeval.present.words.console import dating_in_short, repairs_in_short, warnings_of
from coeval.present.words.species_tree import (
    candidates_in_short,
    given_tree_in_short,
    root_in_short,
    topology_in_short,
)
from coeval.results.records import (
    DatingRecord,
    FitRecord,
    GenomeRecord,
    ReconcileRecord,
    RepairRecord,
    SpeciesRecord,
)
from coeval.results.run import Run
from coeval.settings import Settings

_MARKUP = re.compile(r"[\\`*\[\]<>&|~$]|(?<![^\W_])_|_(?![^\W_])")
CONSISTENCY = "Lafond and Hellmuth 2020"
SNAKEMAKE = "Mölder et al. 2021"
JOINING = "Saitou and Nei 1987"
BALANCED_LENGTH = "Desper and Gascuel 2002"
AMALGAMATION = "Szöllősi et al. 2013"
RANKING = "Chauve et al. 2017"
WEIGHTS = "Strimmer and Rambaut 2002"
ASTEROID = "Morel et al. 2023"
AU_TEST = "Shimodaira 2002"
CLOCK = "Tria et al. 2017"
FDR = "Benjamini and Hochberg 1995"
SLICES = "Doyon et al. 2010"

WORKS = {
    FDR: "Controlling the false discovery rate: a practical and powerful approach to multiple "
    "testing. Journal of the Royal Statistical Society B 57:289-300",
    RANKING: "MaxTiC: fast ranking of a phylogenetic tree by maximum time consistency with "
    "lateral gene transfers. bioRxiv. doi:10.1101/127548",
    BALANCED_LENGTH: "Fast and accurate phylogeny reconstruction algorithms based on the "
    "minimum-evolution principle. Journal of Computational Biology 9:687-705",
    SLICES: "An efficient algorithm for gene/species trees parsimonious reconciliation with "
    "losses, duplications and transfers. RECOMB Comparative Genomics, 93-108",
    CONSISTENCY: "Reconstruction of time-consistent species trees. Algorithms for Molecular "
    "Biology. doi:10.1186/s13015-020-00175-0",
    ASTEROID: "Asteroid: a new algorithm to infer species trees from gene trees under high "
    "proportions of missing data. Bioinformatics 39:btac832",
    SNAKEMAKE: "Sustainable data analysis with Snakemake. F1000Research 10:33",
    JOINING: "The neighbor-joining method: a new method for reconstructing phylogenetic trees. "
    "Molecular Biology and Evolution 4:406-425",
    AU_TEST: "An approximately unbiased test of phylogenetic tree selection. Systematic Biology "
    "51:492-508",
    WEIGHTS: "Inferring confidence sets of possibly misspecified gene trees. Proceedings of the "
    "Royal Society B 269:137-142. doi:10.1098/rspb.2001.1862",
    AMALGAMATION: "Efficient exploration of the space of reconciled gene trees. Systematic "
    "Biology 62:901-912. doi:10.1093/sysbio/syt054",
    CLOCK: "Phylogenetic rooting using minimal ancestor deviation. Nature Ecology and Evolution "
    "1:0193",
}


def methods(run: Run, settings: Settings) -> str:
    """The text of methods.md: a paragraph on what was done, and one on what was found."""
    parts: list[Callable[[Run, Settings], Iterator[str]]]
    parts = [_input, _species_tree, _histories, _verdicts, _genome, _dating, _repair, _counts]
    if settings.time_consistent:
        parts = [_input, _species_tree, _histories, _dating, _time_map, _genome, _counts]
    paragraph = " ".join(filter(None, (text for part in parts for text in part(run, settings))))
    cited = [f"- {name}. {title}" for name, title in WORKS.items() if name in paragraph]
    lines = ["# Methods", ""]
    if (species := run.record_of(SpeciesRecord)) and species.estimate and species.estimate.rooting:
        lines += [_as_text(" ".join(root_in_short(species.estimate))), ""]
    lines += [_as_text(paragraph), "", "## In this run", ""]
    lines += [
        _as_text(" ".join(filter(None, _findings(run, settings)))),
        "",
        "## Works to cite",
        "",
        *cited,
    ]
    if (tools := answer.tools_of(run.about)) and not settings.reconcile:
        lines.append(f"- The source of your input, which was read as {listing(tools, 9)}")
    if warnings := warnings_of(run):
        lines += ["", "## Warnings of this run", ""]
        lines += [f"- {_as_text(capital(text))}." for text in warnings]
    return "\n".join(lines) + "\n"


def _as_text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def _input(run: Run, settings: Settings) -> Iterator[str]:
    about = run.about
    samples = ""
    if (
        plain := run.record_of(ReconcileRecord)
    ) and plain.trees > plain.families - plain.without_tree:
        samples = f" ({plain.trees:,} sampled gene trees)"
    elif answer.is_sampled(about) and not plain:
        samples = f" ({answer.trees_of(about):,} sampled trees)"
    yield (
        f"We analysed {counted(answer.families_of(about), 'gene family')}{samples} with coeval "
        f"{about.coeval}, a Snakemake workflow ({SNAKEMAKE})."
    )
    if unread := about.trees["status"].get(Status.UNREADABLE):
        yield f"{counted(unread, 'tree')} could not be read."
    if settings.species_overlap and not settings.reconcile:
        yield "Trees without events were labelled by species overlap."


def _species_tree(run: Run, settings: Settings) -> Iterator[str]:
    record = run.record_of(SpeciesRecord)
    estimate = record.estimate if record else None
    if record and estimate and record.task.infers:
        yield (
            "Gene tree edges with support 0 or a length below 0.00001 were contracted. The species "
            "tree was built from internode distances weighted by support, by neighbour joining "
            f"({JOINING}) and NNIs under balanced minimum evolution ({BALANCED_LENGTH}), summed "
            f"over families as in Asteroid ({ASTEROID})."
        )
        if _has_supports(estimate.splits):
            yield (
                "The support of a split is the share of 1,000 bootstrap replicates of the "
                "families in which it beat both its NNIs."
            )
    else:
        yield given_tree_in_short(run.about, with_root=not (estimate and estimate.roots))
    if estimate and (rows := estimate.roots or estimate.candidates):
        yield (
            f"{'Roots' if estimate.roots else 'Candidate trees'} were compared by the likelihood "
            f"of the gene trees under {_events(settings)}."
        )
        if _has_supports(rows):
            yield (
                f"Their supports are expected likelihood weights ({WEIGHTS}) and their p-values "
                f"those of the AU test ({AU_TEST}), both from bootstraps of the families."
            )
    if estimate and estimate.root_status != "given" and estimate.rooting:
        clock = f", and if its ancestor deviation ({CLOCK}) was within a tenth of the least"
        yield (
            "A root counted as settled if it had a support of 0.95 among all families, among those "
            f"with genes on both its sides, and with incomplete genomes allowed for"
            f"{clock if estimate.rooting.clock else ''}."
        )
    if record and record.task.infers and settings.outgroup:
        yield f"The tree was rooted on {listing(settings.outgroup, 15)}."


def _has_supports(rows: Sequence[SplitRow | RootRow | CandidateRow]) -> bool:
    """Whether there were enough families to bootstrap."""
    return any(row.support is not None for row in rows)


def _histories(run: Run, settings: Settings) -> Iterator[str]:
    if fit := run.record_of(FitRecord):
        dated = " in the order of the dates" if settings.dates else ""
        yield (
            f"For each family, {counted(settings.samples, 'history')} were drawn (seed "
            f"{settings.reconcile_seed}){dated} from "
            f"a model of {_events(settings)} with rates for each branch, fitted on "
            f"{counted(fit.families, 'family')}. The roots and the uncertain edges of each gene "
            f"tree were summed over by conditional clade probabilities ({AMALGAMATION})."
        )
        if (drawn := run.record_of(ReconcileRecord)) and drawn.without_tree:
            without_tree = counted(drawn.without_tree, "family")
            yield f"{without_tree} had no tree, and all rooted trees of their genes were allowed."
        if settings.completeness_file:
            yield "The model allowed for each genome's completeness."
        elif settings.completeness:
            yield "Each species' completeness was taken as the share of families that have it."


def _events(settings: Settings) -> str:
    return "duplication, transfer and loss" if settings.models_transfers else "duplication and loss"


def _verdicts(run: Run, _settings: Settings) -> Iterator[str]:
    yield (
        f"Each tree was tested for time consistency ({CONSISTENCY}), and each verdict was "
        "verified by a separate checker."
    )
    yield answer.kind_of_transfer(run.about)


def _time_map(_run: Run, settings: Settings) -> Iterator[str]:
    if settings.orders_draws:
        yield (
            "Those draws served only for the order. The histories that we report were drawn anew "
            "in that order, as many for each family."
        )
    yield f"A separate checker verified each one against the time-map criterion ({CONSISTENCY})."
    if settings.models_transfers:
        yield f"Transfers were taken to be indirect: {answer.KINDS[Transfers.INDIRECT]}."


def _genome(run: Run, _settings: Settings) -> Iterator[str]:
    if record := run.record_of(GenomeRecord):
        figures = record.summary
        proven = "proven" if figures.proven_optimal else "not proven"
        yield (
            "One species tree and order of speciations was sought on which most families have a "
            f"history at once; it holds {counted(figures.kept, 'family')}, {proven} optimal."
        )


def _dating(run: Run, settings: Settings) -> Iterator[str]:
    if (record := run.record_of(DatingRecord)) and not record.summary.transfer_weight:
        yield "There was no transfer, so the speciations were ordered by the topology alone."
    elif record:
        yield (
            "Speciations were ordered by the transfers, with four Metropolis chains of "
            f"{record.summary.sweeps:,} sweeps (seed {settings.dating_seed}) under a "
            "model of times and a model of ranks, the latter with the constraints of MaxTiC "
            f"({RANKING}). An order of two speciations was exported as a constraint from a "
            f"posterior probability of {settings.constraint_probability:g}."
        )


def _repair(run: Run, settings: Settings) -> Iterator[str]:
    if (record := run.record_of(RepairRecord)) is None:
        return
    if record.redrawn:
        yield "The histories were then drawn again in that order, so that all can have happened."
    if record.sizes or not settings.reconcile:
        change, duplication, transfer, loss = (
            number(getattr(settings, f"{event}_cost"))
            for event in ("change", "duplication", "transfer", "loss")
        )
        order = "the dates" if settings.dates else "one order of speciations"
        yield (
            f"Histories that did not fit {order} "
            f"were changed at the least cost, over time slices ({SLICES}): {change} for a "
            f"changed edge, {duplication} for a duplication, {transfer} for a transfer and {loss} "
            "for a loss."
        )


def _counts(run: Run, settings: Settings) -> Iterator[str]:
    if run.about.events.families:
        means = ", as means of their histories" if answer.is_sampled(run.about) else ""
        both = ", both before and after that" if any(_repair(run, settings)) else ""
        yield f"Events on each branch were summed over the families{means}{both}."
    if run.about.events.transfers:
        yield (
            "A route of transfer was called a highway if it had more families than a Poisson model "
            f"of its donor, its recipient and their distance expects, at a q-value ({FDR}) below "
            f"{HIGHWAY}."
        )


def _findings(run: Run, settings: Settings) -> Iterator[str]:
    if (record := run.record_of(SpeciesRecord)) and record.estimate:
        yield topology_in_short(record, settings)
        yield candidates_in_short(record.estimate)
    yield answer.headline(run.about)
    if settings.time_consistent:
        yield f"They have {answer.events_in_short(run.about, run.about.events)}"
        yield answer.highways_in_short(run.about.events)
    if answer.has_inferred_transfers(run.about):
        yield answer.FALSE_TRANSFERS
    if drawn := run.record_of(ReconcileRecord):
        yield answer.genomes_in_short(answer.main_counts(run), drawn)
    if dating := run.record_of(DatingRecord):
        yield dating_in_short(dating.summary)
    if repairs := run.record_of(RepairRecord):
        yield repairs_in_short(repairs)
