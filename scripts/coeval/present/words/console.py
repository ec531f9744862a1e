"""What the console and the page say about a whole run."""

import os
from collections.abc import Container, Iterator

from coeval.analysis.dating.dates import DatingSummary
from coeval.model.repair import Outcome
from coeval.model.verdict import Status
from coeval.phrases import counted, listing, number
from coeval.present.words.answer import (
    FALSE_TRANSFERS,
    events_in_short,
    genomes_in_short,
    has_inferred_transfers,
    headline,
    highways_in_short,
    main_counts,
)
from coeval.present.words.species_tree import given_tree_in_short, root_doubt, tree_in_short
from coeval.results.records import (
    AnnotationsRecord,
    DatingRecord,
    FitRecord,
    GenesRecord,
    GenomeRecord,
    GenomeSummary,
    InputRecord,
    PageRecord,
    ReconcileRecord,
    RepairRecord,
    RunRecord,
    SpeciesRecord,
)
from coeval.results.rows import TITLES
from coeval.results.run import Run
from coeval.settings import Settings


def warnings_of(run: Run) -> list[str]:
    dating = run.record_of(DatingRecord)
    found = [
        *(read.warnings if (read := run.record_of(InputRecord)) else ()),
        *run.about.warnings,
        *_species_warnings(run),
        *(_dating_warnings(dating) if dating else ()),
    ]
    for record in (
        run.record_of(GenesRecord),
        run.record_of(AnnotationsRecord),
        run.record_of(PageRecord),
    ):
        found += record.warnings if record else ()
    return [*dict.fromkeys(found)]


def how_determined(genome: GenomeSummary) -> str:
    """A sentence on how much of the genome's tree the families determine, unless it was given."""
    if genome.topology == "given":
        return ""
    determined, clades = genome.determined_clades, genome.clades
    text = f"The families determine {determined:,} of its {counted(clades, 'clade')}"
    rest = "; the rest of species_tree.nwk is arbitrary, and determined_tree.nwk leaves it out"
    return f"{text}{rest if determined < clades else ''}."


def closing_words(run: Run, outdir: str, announced: Container[str] = ()) -> str:
    """The summary that ends a run. ``announced`` has the warnings that were printed before."""
    lines = [f"coeval: warning: {text}" for text in warnings_of(run) if text not in announced]
    lines += ["", *(_statuses(run) if run.settings.solves else [f"coeval: {headline(run.about)}"])]
    lines += (
        f"{title}, in {os.path.join(outdir, folder)}: {text}"
        for title, folder, text in _findings(run)
    )
    if passed := run.about.passed_over:
        log = os.path.join(outdir, "logs", "aggregate.log")
        lines.append(f"{counted(passed, 'other file')} passed over; see {log}")
    lines.append(f"Results are in {outdir}: start with {os.path.join(outdir, 'report.html')}")
    return "\n".join(lines) + "\n"


def _statuses(run: Run) -> Iterator[str]:
    """The table of statuses, and what it leaves out."""
    about, counts = run.about, run.about.counts
    columns = [column for column in TITLES if counts.get(column)]
    total = counted(weight := sum(counts["status"].values()), "family")
    has_none = run.settings.reconcile and not run.settings.models_transfers
    yield f"coeval: {total}" if has_none else f"coeval: {total}, transfers: {_transfers(about)}"
    yield " " * 20 + "".join(f"{TITLES[column]:>19}" for column in columns)
    for status in reversed(Status):
        cells = (f"{number(counts[column].get(status, 0)):>19}" for column in columns)
        yield f"  {status:<18}{''.join(cells)}"
    if tools := about.other_models:
        cells = (f"{number(counts[f'tool_{c}'].get(Status.FEASIBLE, 0)):>19}" for c in columns)
        yield f"With the transfers of {listing(tools)}'s own model (transfers: auto):"
        yield f"  {Status.FEASIBLE:<18}{''.join(cells)}"
    if run.settings.redraws:
        yield "These count the histories that were sampled before the speciations were ordered."
    if not about.uncounted_since and weight - about.events.families > 1e-6:
        yield (
            f"Not in branches.tsv: {number(weight - about.events.families)} of {total}, being "
            "unreadable, or without recorded branches and not feasible on the given tree."
        )


def _findings(run: Run) -> Iterator[tuple[str, str, str]]:
    """A title, the file or folder to look at, and some sentences, for each stage that is on."""
    settings, counts = run.settings, main_counts(run).labelled(run.about.labels)
    table = "repair/branches.tsv" if settings.redraws else "branches.tsv"
    if tree := run.record_of(SpeciesRecord):
        said = tree_in_short(tree, settings)
        if settings.time_consistent and not tree.task.infers:
            said.append(given_tree_in_short(run.about, with_root=not tree.task.seeks_root))
        if said:
            yield "Species tree", "species", " ".join(said)
    caveat = [FALSE_TRANSFERS] if has_inferred_transfers(run.about) else []
    if (fit := run.record_of(FitRecord)) and settings.time_consistent:
        said = [events_in_short(run.about, counts), highways_in_short(counts), *caveat]
        yield "Events", "branches.tsv", " ".join(filter(None, [*said, fit.completeness_read]))
    elif fit:
        yield "Reconciled", "reconcile", " ".join([fit_in_short(fit, settings), *caveat])
    if drawn := run.record_of(ReconcileRecord):
        yield "Ancestral genomes", table, genomes_in_short(counts, drawn)
    if genome := run.record_of(GenomeRecord):
        proven = "proven optimal" if genome.summary.proven_optimal else "not proven optimal"
        kept = counted(genome.summary.kept, "family")
        yield (
            "On one dated tree",
            "genome",
            f"{kept}, {proven}. {how_determined(genome.summary)}".strip(),
        )
    if dating := run.record_of(DatingRecord):
        yield "Dating", "dating", dating_in_short(dating.summary)
    if repairs := run.record_of(RepairRecord):
        yield "Repair", "repair", repairs_in_short(repairs)


def _transfers(about: RunRecord) -> str:
    if (setting := about.settings.transfers) != "auto":
        return str(setting)
    return f"auto, which chose {listing(sorted({kind for _, kind, _ in about.models}))}"


def fit_in_short(fit: FitRecord, settings: Settings) -> str:
    rates = zip(fit.rates, ("duplications", "transfers", "losses"), strict=False)
    amounts = listing([f"{rate:.2g} {events}" for rate, events in rates if rate])
    return (
        f"{counted(settings.samples, 'history')} drawn for each family"
        f"{', in the order of the dates' if settings.dates else ''}. Fitted on "
        f"{counted(fit.families, 'family')}: {amounts} "
        "per gene and branch; each branch then got rates of its own. "
        f"{fit.completeness_read}"
    ).strip()


def dating_in_short(summary: DatingSummary) -> str:
    if not summary.transfer_weight:
        return "There is no transfer, so nothing to date by: the order is from the prior alone."
    likely, added = summary.likely, summary.likely_by_transfers
    return (
        f"{likely:,} of {counted(summary.pairs, 'pair')} of unrelated speciations are ordered "
        f"with probability 0.95 or more: {likely - added:,} by the topology alone, "
        f"and {added:,} thanks to the transfers. The transfers give "
        f"{counted(summary.constraints, 'constraint')} for a molecular clock."
    )


def _species_warnings(run: Run) -> list[str]:
    if (record := run.record_of(SpeciesRecord)) is None or record.estimate is None:
        return []
    return [*record.warnings, *filter(None, [root_doubt(record.estimate)])]


def _dating_warnings(record: DatingRecord) -> list[str]:
    found, summary = [], record.summary
    if formulas := record.formulas:
        found.append(
            f"dating's files of constraints name the species '{formulas[0]}' unescaped, as the "
            "clock programs need; do not open them in a spreadsheet, which would run that name "
            "as a formula"
        )
    if not summary.chains_agree:
        agreement, model = min(
            (summary.time_model_agreement or 0, "time"), (summary.rank_model_agreement or 0, "rank")
        )
        found.append(
            f"the chains of dating's {model} model disagree (agreement "
            f"{agreement:.2f}), so its probabilities are rough; "
            f"set dating_sweeps to {4 * summary.sweeps} or more"
        )
    if left_out := summary.trees_left_out:
        found.append(
            f"dating left out {counted(left_out, 'tree')} whose species tree differs from the "
            "commonest one; set species_tree to use them"
        )
    return found


def repairs_in_short(record: RepairRecord, with_costs: bool = True) -> str:
    count, sums = {key: record.outcomes.get(key, 0) for key in Outcome}, record.sums
    repaired, failed = count[Outcome.REPAIRED], count[Outcome.NOT_REPAIRED]
    changed, total = record.families_changed, counted(sum(count.values()), "history")
    families = f", in {counted(changed, 'family')}," if changed < repaired else ""
    text = f"{repaired:,} of {total}{families} needed a change to fit one order of speciations."
    if record.redrawn:
        drawn = counted(repaired + count[Outcome.REDRAWN], "history")
        text = f"{drawn} were drawn again, so that all fit one order of speciations."
        if repaired:
            text += f" {repaired:,} then needed a change for direct transfers."
    if failed:
        text += f" {failed:,} could not be {'drawn' if record.redrawn else 'repaired'}."
    if not with_costs:
        return text
    if repaired:
        nodes = counted(sums["splits"] / repaired, "internal node")
        text += (
            f" On average a repair costs {number(sums['cost'] / repaired)} and moves or relabels "
            f"{number(sums['changed'] / repaired)} of {nodes}."
        )
    if shared := sums.get("only_for_order"):
        text += (
            f" {number(shared)} of the changed ones could have happened alone, and were changed "
            "only to share the run's order."
        )
    if sums.get("inexact"):
        text += f" For {number(sums['inexact'])}, the cost is not proven least."
    return text
