"""A run's main results in sentences, for the console, the report and methods.md."""

from collections.abc import Mapping

from coeval.analysis.branches import HIGHWAY, Counts
from coeval.model.verdict import Status, Transfers
from coeval.phrases import counted, listing, number
from coeval.results.records import ReconcileRecord, RepairRecord, RunRecord
from coeval.results.rows import strictest
from coeval.results.run import Run

KINDS = {
    Transfers.DIRECT: "donor and recipient lived at the same time",
    Transfers.INDIRECT: "a gene may wait in an unsampled lineage on its way",
}
FALSE_TRANSFERS = (
    "Wrong edges in gene trees and incomplete lineage sorting look the same as transfers, so not "
    "all of these are real; for animals and plants, set reconcile_model to dl."
)
UNSURE_ROOT = "The root's genes are the least sure of all counts."


def main_counts(run: Run) -> Counts:
    """The event counts that the run reports: those of repair, if it sampled new histories."""
    repairs = run.record_of(RepairRecord)
    return repairs.events if repairs and repairs.redrawn else run.about.events


def trees_of(about: RunRecord) -> int:
    return int(sum(about.trees["status"].values()))


def families_of(about: RunRecord) -> int:
    return round(float(sum(about.counts["status"].values())))


def is_sampled(about: RunRecord) -> bool:
    return trees_of(about) > families_of(about)


def headline(about: RunRecord) -> str:
    """How much is feasible by the strictest status. The share is that of summary.tsv."""
    column, settings = strictest(about.counts), about.settings
    if settings.time_consistent:
        return all_verified(about)
    counts, trees = about.counts[column], about.trees[column]
    how = {
        "status": "on some dated species tree",
        "given_status": "on the given species tree",
        "recorded_status": "just as drawn" if settings.reconcile else "just as recorded",
    }[column]
    if settings.dates and column != "status":
        how += ", within the given dates"
    families = counted(total := sum(counts.values()), "family")
    if round(total) < families_of(about):
        families += (
            " with recorded branches" if column == "recorded_status" else " that were tested"
        )
    if not is_sampled(about):
        feasible = number(counts[Status.FEASIBLE])
        return f"{feasible} of {families} ({_share(counts)}) can have happened {how}."
    differs = _share(trees) != _share(counts)
    alike = ", though each family has equal weight in that percentage" if differs else ""
    return (
        f"{_share(counts)} of the histories of {families} can have happened {how}: "
        f"{trees.get(Status.FEASIBLE, 0):,} of {sum(trees.values()):,}{alike}."
    )


def all_verified(about: RunRecord) -> str:
    families, unread = (about.counts["status"][x] for x in (Status.FEASIBLE, Status.UNREADABLE))
    order = "the order of the dates" if about.settings.dates else "one order of speciations"
    where = f"in {order}" if about.settings.models_transfers else "on the species tree"
    text = (
        f"{counted(about.settings.samples, 'history')} for each of {counted(families, 'family')} "
        f"can all have happened {where}, and every one was verified."
    )
    return f"{text} {counted(unread, 'family')} could not be read." if unread else text


def events_in_short(about: RunRecord, counts: Counts) -> str:
    """The events of all families, as means over their histories."""
    events = {"duplication": "duplications", "transfer": "transfers_in", "loss": "losses"}
    if not about.settings.models_transfers:
        del events["transfer"]
    sums = {
        word: round(sum(getattr(x, key) for x in counts.branches)) for word, key in events.items()
    }
    amounts = [counted(amount, word) for word, amount in sums.items()]
    return f"{listing(amounts)} in all, as means over each family's histories."


def highways_in_short(counts: Counts) -> str:
    """How many routes are highways, and the top one. Empty below 0.5 transfers in all."""
    if sum(row.transfers_in for row in counts.branches) < 0.5:
        return ""
    if not counts.highways:
        return "No route has significantly more families than expected for its donor and recipient."
    best = counts.transfers[0]
    return (
        f"{counted(counts.highways, 'highway')} (q below {HIGHWAY}); the heaviest goes from "
        f"{best.donor} to {best.recipient}, in {best.families:.1f} families where "
        f"{best.expected:.1f} are expected."
    )


def has_inferred_transfers(about: RunRecord) -> bool:
    """Whether the run reports transfers that it inferred from plain gene trees."""
    return about.settings.reconcile and sum(x.transfers_in for x in about.events.branches) >= 0.5


def genomes_in_short(counts: Counts, drawn: ReconcileRecord) -> str:
    """The size of the root's genome, and what the ancestral genomes leave out."""
    if not (branches := counts.branches):
        return ""
    genes = counted(round(branches[0].copies), "gene")
    return f"The root had {genes} of these families. {UNSURE_ROOT} {small_families(drawn)}".strip()


def small_families(drawn: ReconcileRecord) -> str:
    if drawn.without_tree:
        return f"{counted(drawn.without_tree, 'family')} without a tree came from the gene table."
    if drawn.fewest_genes > 1:
        return (
            "The genomes of ancestors leave out small families, since the input has none of under "
            f"{min(drawn.fewest_genes, 4)} genes; set gene_table to add them."
        )
    return ""


def looser_answers(about: RunRecord) -> list[str]:
    """Sentences on the other statuses where they add anything, and on the tools' own transfers."""
    counts, column, found = about.counts, strictest(about.counts), []

    def amount(key: str) -> str:
        return _share(counts[key]) if is_sampled(about) else number(counts[key][Status.FEASIBLE])

    last = column
    for key, condition in (
        ("given_status", "With each event free to move to any branch"),
        ("status", "Each on a species tree of its own"),
    ):
        if counts[key] and counts[key][Status.FEASIBLE] > counts[last][Status.FEASIBLE] + 1e-9:
            found.append(f"{condition}, {amount(last := key)} can.")
    if tools := about.other_models:
        found.append(
            f"With the transfers of {listing(tools)}'s own model (transfers: auto), "
            f"{amount(f'tool_{column}')} can have happened as first stated."
        )
    return found


def kind_of_transfer(about: RunRecord) -> str:
    """A sentence on the kinds of transfer that were used, and on why ``auto`` chose them."""
    if about.settings.reconcile and not about.settings.models_transfers:
        return ""
    by_kind: dict[str, list[str]] = {}
    for tool, kind, has_model in about.models:
        model = "that drew the histories" if about.settings.reconcile else f"of {tool}"
        why = f"as in the model {model}" if has_model else "where no tool's model is known"
        by_kind.setdefault(kind, []).append(why)
    is_auto = about.settings.transfers == "auto"
    parts = [
        f"{kind} ({KINDS[Transfers(kind)]})"
        + (f", {listing([*dict.fromkeys(why)])}" if is_auto else "")
        for kind, why in by_kind.items()
    ]
    return f"Transfers were taken to be {'; and '.join(parts)}." if parts else ""


def tools_of(about: RunRecord) -> list[str]:
    return sorted({tool for tool, _, _ in about.models if tool})


def _share(counts: Mapping[str, float]) -> str:
    """The feasible share, in percent. Rounding never makes it 0% or 100%."""
    percent = 100 * counts.get(Status.FEASIBLE, 0) / sum(counts.values())
    return f"{min(max(percent, 0.1), 99.9) if 1e-9 < percent < 100 - 1e-9 else percent:.1f}%"
