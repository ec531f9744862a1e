"""The self-contained page. Its sections are in ``templates/``, and its script in ``script/``."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from isal import igzip
from markupsafe import Markup

from coeval.io import tsv
from coeval.phrases import capital, counted, listing, number
from coeval.present.page import families, lists
from coeval.present.page.gallery import Image, Picture
from coeval.present.page.plots import COLOURS
from coeval.present.page.survey import LISTED, Survey
from coeval.present.page.tables import BRANCHES, Table, tables_of
from coeval.present.words import answer, console, species_tree
from coeval.present.words.story import MEANING
from coeval.results import store
from coeval.results.records import (
    DatingRecord,
    FitRecord,
    GenomeRecord,
    ReconcileRecord,
    RepairRecord,
    SpeciesRecord,
)
from coeval.results.rows import STATUS_COLUMNS, TITLES
from coeval.results.run import Run
from coeval.results.store import Record
from coeval.settings import Settings, schema

_HERE = Path(__file__).parent
_SCRIPTS = "basics", "table", "sketch", "views", "start"
_STAGES: tuple[Any, ...] = (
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
) -> str:
    about, stages = run.about, {kind.stage: run.record_of(kind) for kind in _STAGES}
    columns = [column for column in reversed(STATUS_COLUMNS) if about.counts[column]]
    tables = tables_of(run.outdir, stages)
    tables["families"] = families.family_table(survey, columns * settings.solves, settings.repair)
    if survey.mended:
        tables["mended"] = families.mended_table(survey)
    start = {
        "tables": {name: vars(table) for name, table in tables.items()},
        "tree": about.tree,
        "listed": LISTED,
        "statuses": {column: TITLES[column] for column in columns if settings.solves},
        "counts": BRANCHES,
        "drawn": settings.reconcile,
        "redrawn": settings.redraws,
    }
    details = {"families": families.family_details(survey, pictures)}
    details |= _lists(run.outdir, tables) if settings.by_family else {}
    script = "".join((_HERE / "script" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return _template().render(
        about=about,
        settings=settings,
        changed_settings=_changed(settings),
        **stages,
        columns=columns,
        tables=tables,
        plots=plots,
        pictures=pictures,
        most_samples=settings.solves
        and any(f.size > len(f.trees) for f in survey.families.values())
        and survey.most_samples,
        warnings=console.warnings_of(run),
        blobs=_blobs(start, details),
        script=Markup(script),
    )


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


def _lists(outdir: Path, tables: Mapping[str, Table]) -> dict[str, list[Record]]:
    readers = {"branches": lists.branch_lists, "transfers": lists.route_lists}
    return {
        name: readers[path.name](outdir / path.parent, table)
        for name, table in tables.items()
        if (path := Path(name)).name in readers
    }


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
