"""The jobs of repair."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from coeval.branches.counts import load_counts, write_counts
from coeval.branches.tally import Tallies
from coeval.errors import InputError
from coeval.inputs.one_tree import require_binary
from coeval.model.family import Family
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.job import Job
from coeval.pipeline.tidy import clear_work
from coeval.repair.order import in_one_order
from coeval.repair.records import costs_of, repair_record, repair_row
from coeval.repair.tables import write_repairs
from coeval.results import codec, store
from coeval.results.run import Run
from coeval.syntax.newick_writer import write_ranked


def order(job: Job, sources: Sequence[str], output: Path) -> None:
    """From the converted batches under ``dates``, and else from the record of dating."""
    if job.plan.settings.dates:
        firsts = (next(_dated(Path(path)), None) for path in sources)
        first = min(filter(None, firsts), key=lambda pair: pair[0], default=None)
        if first is None:
            raise InputError("repair found no family with a dated species tree; set species_tree")
        require_binary(tree := first[1], "repair")
    else:
        tree = SpeciesTree(**store.read_json(Path(sources[0]))["tree"])
    store.write_json(output, {"tree": codec.tree_record(in_one_order(tree))})
    job.log(f"{len(tree.leaf_of)} species")


def _dated(converted: Path) -> Iterator[tuple[str, SpeciesTree]]:
    for item in codec.read_families(converted):
        if isinstance(item, Family) and item.named_tree:
            yield item.source, item.named_tree


def repair(
    job: Job, converted: Path, order: Path, repaired: Path, rows: Path, counts: Path
) -> None:
    from coeval.repair.repairer import Repairer  # numba takes a second to load

    settings, on = job.plan.settings, SpeciesTree(**store.read_json(order)["tree"])
    repairer, tallies, outcomes = Repairer(on, costs_of(settings)), Tallies(), Counter[str]()
    with store.writing(repaired) as write, store.writing(rows) as write_row:
        for family in codec.read_families(converted):
            if isinstance(family, Family):
                found = repairer.repair(family, family.transfers_under(settings.transfers))
                write(repair_record(family, found))
                write_row(repair_row(family, found))
                outcomes[found.outcome] += 1
                if found.tree and found.places:
                    tallies.of(replace(family, named_tree=on)).add(found.tree, found.places, on)
    with store.writing(counts) as write:
        for record in tallies.records():
            write(record)
    job.tally(outcomes)


def repair_tables(
    job: Job,
    record: Path,
    order: Path,
    rows: Sequence[str],
    counts: Sequence[str],
    paths: Mapping[str, str],
) -> None:
    run, to = Run(record), {key: Path(path) for key, path in paths.items()}
    clear_work(job.plan, run.outdir)
    about = write_repairs(
        run.each_row(), store.merged(map(Path, rows)), to["families"], to["changes"]
    )
    by_branch = load_counts(map(Path, counts), run.roster.samples)
    write_counts(by_branch, to["branches"], to["transfers"])
    tree = store.read_json(order)["tree"]
    store.write_text(to["tree"], write_ranked(SpeciesTree(**tree)) + "\n")
    about |= {"order": tree, "stamp": job.plan.stamps["repair"]}
    about["costs"] = vars(costs_of(job.plan.settings))
    about |= {"branches": by_branch.branches, "counted": by_branch.families}
    store.write_json(to["record"], about)
    job.tally(about["outcomes"])
