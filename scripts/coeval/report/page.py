"""The self-contained page."""

import base64
import gzip
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2
import pandas as pd
from markupsafe import Markup

from coeval.branches.counts import Counts
from coeval.dating.words import gain
from coeval.explain.names import counted, listing, number
from coeval.explain.story import MEANING
from coeval.repair.words import overview
from coeval.report.gallery import Picture
from coeval.report.plots import COLOURS
from coeval.report.survey import Survey
from coeval.results import store
from coeval.results.closing import warnings_of
from coeval.results.run import Run

_TEMPLATES = Path(__file__).with_name("templates")
_PLAIN_BYTES = 2**20
CAPTIONS = {
    "statuses": "Families of each status.",
    "by_transfers": "Status by the number of transfers in the family.",
    "by_size": "Status by the size of the family.",
    "suspects": "Species most often in the donor and the recipient of a suspect transfer, one "
    "whose cutting helps to remove a conflict. A lineage that leads to n species counts 1/n for "
    "each.",
    "samples": "Sampled families, by the share of their samples that are feasible.",
}


def render_page(
    run: Run,
    survey: Survey,
    summary: pd.DataFrame,
    plots: Mapping[str, bytes],
    pictures: Sequence[Picture],
    genome: Mapping[str, str],
    by_branch: Counts,
) -> str:
    """``plots`` holds SVG, and ``genome`` the lines of genome/summary.tsv, if any."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"number": number, "counted": counted, "image": _image}
    environment.filters["listing"] = listing
    counts = run.about["counts"]
    data = _data(run, survey, pictures)
    packed = len(data) > _PLAIN_BYTES
    if packed:
        data = base64.b64encode(gzip.compress(data.encode(), 3, mtime=0)).decode()
    return environment.get_template("page.html").render(
        about=run.about,
        alone=counts["status"],
        given=counts["given_status"],
        recorded=counts["recorded_status"],
        by_branch=by_branch,
        total=sum(counts["status"].values()),
        verified=survey.verified,
        sampled=survey.sampled,
        trees=survey.trees,
        most_samples=len(survey.listed) < survey.trees and survey.most_samples,
        axioms=summary["families"].iloc[-1],
        meaning=MEANING,
        colours=COLOURS,
        captions=CAPTIONS,
        plots=plots,
        pictures=pictures,
        genome=genome,
        repairs=(repairs := run.record_of("repair")),
        overview=repairs and overview(repairs),
        warnings=warnings_of(run),
        dating=(found := run.record_of("dating")) and gain(found["summary"]),
        packed=packed,
        data=Markup(data.replace("<", "\\u003c")),  # no name can then end the script element
    )


def _data(run: Run, survey: Survey, pictures: Sequence[Picture]) -> str:
    return store.dumps(
        {
            "columns": survey.columns(),
            "pictures": {picture.row["index"]: i for i, picture in enumerate(pictures)},
            "outdir": run.about["settings"]["outdir"],
        }
    )


def _image(svg: bytes) -> str:
    """As an image, an SVG can run nothing and cannot clash with another's ids."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
