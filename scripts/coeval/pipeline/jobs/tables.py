"""The jobs that write the tables by family, by gene and by category."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory

from coeval.analysis.branches import CategoryRow, by_category
from coeval.io import tsv
from coeval.io.pinned import pinned
from coeval.model.gene_family import GeneFamily
from coeval.phrases import counted, listing
from coeval.pipeline.job import Job
from coeval.reading.annotations import read_annotations
from coeval.results import store
from coeval.results.by_family import write_by_family
from coeval.results.gene_tables import GENE_COLUMNS, TREE_COLUMNS, GeneLines, gene_lines
from coeval.results.records import AnnotationsRecord, GenesRecord
from coeval.results.run import Run
from coeval.results.stored_families import stored_families

ANNOTATION_COLUMNS = ["family", "description", "categories"]


def by_family(job: Job) -> None:
    tree = None if job.run_tree.problem else job.run_tree.named
    job.log(f"{write_by_family(job.inputs['counted'], tree, job.roster, job.outputs)} families")
    job.finish()


def by_gene(job: Job) -> None:
    """Writes genes.tsv and gene_trees.tsv. Workers take the batches, whose lines are merged."""
    run, confused = Run(job.input("run")), []
    # The next run clears a folder of such a name, should this job be killed.
    with TemporaryDirectory(".partial", f".by_gene.{os.getpid()}", run.record.parent) as folder:
        parts = {batch: Path(folder, batch) for batch in run.about.batches if run.about.tree}
        with job.workers() as workers:
            workers.starmap(
                partial(_write_lines, run, bool(job.inputs["repair"])), parts.items(), 1
            )
        with (
            tsv.opened(job.outputs["genes"]) as genes,
            tsv.opened(job.outputs["gene_trees"]) as trees,
        ):
            print(*GENE_COLUMNS, sep="\t", file=genes)
            print(*TREE_COLUMNS, sep="\t", file=trees)
            for lines in store.merged_by(
                itemgetter(0), partial(store.each, kind=GeneLines), parts.values()
            ):
                genes.write(lines.genes)
                trees.write(lines.tree)
                if not lines.tree:
                    confused.append(run.roster.name_by_key(lines.key))
    warning = (
        f"genes.tsv and gene_trees.tsv leave out {counted(len(confused), 'family')} "
        f"({listing(confused)}) in which two genes have one name, so that their samples cannot be "
        "matched; give each gene a name of its own"
    )
    job.finish(GenesRecord([warning] if confused else []))


def _write_lines(run: Run, repaired: bool, batch: str, path: Path) -> None:
    store.write_all(path, sorted(gene_lines(run, batch, repaired)))


def categories(job: Job) -> None:
    """Writes each family's annotation, and each branch's families, gains and losses by category."""
    from coeval.reading.preparation import load  # it loads every reader

    run, settings = Run(job.input("run")), job.settings
    with pinned(job.plan.task("side_files")["pins"]):
        annotations = load(settings, "annotations", settings.annotations, read_annotations)
    assert annotations is not None
    annotated = []

    def categorised() -> Iterator[tuple[GeneFamily, Sequence[str]]]:
        for batch in run.about.batches:
            for name, family, _ in stored_families(run, batch, bool(job.inputs["repair"])):
                if found := annotations.of(name, family.genes, family.species):
                    annotated.append((family.key, name, found.description, [*found.categories]))
                    yield family, found.categories

    rows = by_category(run.about.tree, categorised()) if run.about.tree else []
    tsv.write_cells(job.outputs["categories"], CategoryRow._fields, rows)
    tsv.write_cells(
        job.outputs["annotations"], ANNOTATION_COLUMNS, (x[1:] for x in sorted(annotated))
    )
    warning = (
        f"annotations {settings.annotations} matches only {len(annotated):,} of "
        f"{counted(run.roster.families, 'family')}; its names, such as '{annotations.example}', "
        "must be those of families or of genes"
    )
    job.finish(AnnotationsRecord([warning] if 4 * len(annotated) < run.roster.families else []))
