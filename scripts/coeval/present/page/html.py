"""The self-contained page. Its sections are in ``templates/``, and its script in ``script/``."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from isal import igzip
from markupsafe import Markup

from coeval.analysis.branches import HIGHWAY
from coeval.analysis.species_tree.findings import SURE
from coeval.io import tsv
from coeval.phrases import capital, counted, listing, number
from coeval.present.page import families
from coeval.present.page.findings import branch_supports, findings, rival_roots, split_branches
from coeval.present.page.gallery import Image, Picture
from coeval.present.page.histories import COLUMNS, FamilyHistories
from coeval.present.page.plots import COLOURS
from coeval.present.page.survey import LISTED, Survey
from coeval.present.page.tables import tables_of
from coeval.present.words import answer, console, species_tree
from coeval.present.words.species_tree import root_doubt
from coeval.present.words.story import MEANING
from coeval.results import store
from coeval.results.frames import read_table
from coeval.results.records import (
    AnnotationsRecord,
    DatingRecord,
    FitRecord,
    GenomeRecord,
    ReconcileRecord,
    RepairRecord,
    SpeciesRecord,
)
from coeval.results.rows import STATUS_COLUMNS, TITLES
from coeval.results.run import Run
from coeval.settings import Settings, schema

_HERE = Path(__file__).parent
_SCRIPTS = "basics", "table", "trees", "explorer", "views", "start"
_STAGES: tuple[Any, ...] = (
    AnnotationsRecord,
    SpeciesRecord,
    FitRecord,
    ReconcileRecord,
    GenomeRecord,
    DatingRecord,
    RepairRecord,
)
_NO_BEARING = "input", "outdir", "relative_to", "after", "batches", "pictures"
_PLAIN_BYTES = 2**15
_PARTS = 64


def render_page(
    run: Run,
    settings: Settings,
    survey: Survey,
    plots: Mapping[str, Image],
    pictures: Sequence[Picture],
    histories: Mapping[str, FamilyHistories],
    needs: Mapping[str, str],
) -> str:
    """The HTML of the report. ``histories`` is keyed by folder: blank, or ``repair/``.

    ``needs`` has the tables by family and by gene that the run lacks, each with its config key.
    """
    about, stages = run.about, {kind.stage: run.record_of(kind) for kind in _STAGES}
    main, has_verdicts = main_folder(settings), settings.solves and not settings.redraws
    columns = [
        column for column in reversed(STATUS_COLUMNS) if about.counts[column] and has_verdicts
    ]
    tables = tables_of(run.outdir, stages)
    annotated = pd.DataFrame(columns=["family", "description", "categories"])
    if settings.annotations:
        annotated = read_table(run.outdir / main / "annotations.tsv")
    tables["families"] = families.family_table(
        survey, columns, settings.repair and not main, annotated
    )
    if main:
        tables["families"] = families.with_means_of(tables["families"], histories[main], "repair/")
    elif survey.mended:
        tables["mended"] = families.mended_table(survey)
    species = run.record_of(SpeciesRecord)
    estimate = species.estimate if species else None
    if about.tree and estimate and (splits := tables.get("species/splits")):
        tables["species/splits"] = splits.with_branches(split_branches(about.tree, estimate))
    start = {
        "tables": {name: vars(table) for name, table in tables.items()},
        "tree": about.tree,
        "labels": about.labels,
        "supports": branch_supports(about.tree, estimate) if about.tree and estimate else {},
        "rivals": rival_roots(estimate) if estimate else {},
        "main": main,
        "listed": LISTED,
        "counted": COLUMNS,
        "complete": {folder: own.is_complete for folder, own in histories.items()},
        "statuses": {column: TITLES[column] for column in columns},
        "drawn": settings.reconcile,
        "hasTransfers": f"{main}transfers" in tables,
        "sure": SURE,
        "highway": HIGHWAY,
        "caveats": caveats(run),
        "needs": needs,
    }
    details: dict[str, Sequence[object]] = {
        f"{folder}events": [*map(own.events.get, survey.families)]
        for folder, own in histories.items()
    }
    details["families"] = families.family_details(survey, pictures, histories[main].consensus)
    script = "".join((_HERE / "script" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    is_shortened = has_verdicts and any(f.size > len(f.trees) for f in survey.families.values())
    open_root = root_doubt(estimate) if estimate else ""
    return _template().render(
        about=about,
        settings=settings,
        changed_settings=_changed(settings),
        **stages,
        main=main,
        columns=columns,
        findings=[*findings(run)],
        tables=tables,
        plots=plots,
        pictures=pictures,
        has_genes=any(histories[main].consensus.values()),
        is_complete=histories[main].is_complete,
        most_samples=is_shortened and survey.most_samples,
        warnings=[text for text in console.warnings_of(run) if text != open_root],
        blobs=_blobs(start, details),
        script=Markup(script),
    )


def main_folder(settings: Settings) -> str:
    """The folder with the tables of the histories that the run reports."""
    return "repair/" if settings.redraws else ""


def caveats(run: Run) -> dict[str, str]:
    """The caveats on transfers, on ancestral genomes, and on the root's genome."""
    drawn = run.record_of(ReconcileRecord)
    return {
        "transfers": answer.FALSE_TRANSFERS if answer.has_inferred_transfers(run.about) else "",
        "genomes": answer.small_families(drawn) if drawn and not drawn.without_tree else "",
        "root": answer.UNSURE_ROOT,
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {f.__name__: f for f in (capital, counted, listing, number)}
    environment.globals |= {"answer": answer, "console": console, "species_tree": species_tree}
    environment.globals |= {"COLOURS": COLOURS, "MEANING": MEANING, "TITLES": TITLES}
    return environment.get_template("page.html")


def _changed(settings: Settings) -> dict[str, str]:
    """The keys that bear on the results and are not at their defaults, as a config has them."""
    values = {key: getattr(settings, key) for key in schema()["properties"]}
    return {
        key: ", ".join(value) if isinstance(value, tuple) else tsv.text_of(tsv.cell(value))
        for key, value in values.items()
        if key not in _NO_BEARING and value not in ((), schema()["properties"][key]["default"])
    }


@dataclass(frozen=True)
class Blob:
    """A part of the page's data, as a script element. A browser parses it only when asked to."""

    text: Markup
    is_packed: bool
    """Whether it is gzip in base64, or else JSON."""


def _blobs(start: Mapping[str, object], lists: Mapping[str, Sequence[object]]) -> dict[str, Blob]:
    """Cuts up the data. ``start`` is read at once; item i of a list in n parts is in part i % n."""
    parts = {name: min(_PARTS, len(items) // 50 + 1) for name, items in lists.items()}
    return {"start": _blob({**start, "parts": parts})} | {
        f"{name}-{i}": _blob(lists[name][i::count])
        for name, count in parts.items()
        for i in range(count)
    }


def _blob(value: object) -> Blob:
    if len(text := store.encode(value)) > _PLAIN_BYTES:
        return Blob(Markup(base64.b64encode(igzip.compress(text, 2, mtime=0)).decode()), True)
    escaped = text.decode().replace("<", "\\u003c")  # no name can then end the element
    return Blob(Markup(escaped), False)
