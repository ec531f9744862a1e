"""The end of the job ``page``, which writes down what was run: methods.md and run.json."""

import json
import os
import platform
from dataclasses import asdict
from importlib import metadata

import coeval
from coeval.io import files
from coeval.pipeline.job import Job
from coeval.pipeline.plan import Plan
from coeval.present.words.methods import methods
from coeval.resources import code_version
from coeval.results import store
from coeval.results.run import Run

_PACKAGES = "snakemake", "numpy", "numba", "scipy", "scikit-bio", "highspy"
"""The packages whose versions could change a result."""


def paper(job: Job) -> None:
    settings, inputs = asdict(job.settings), _inputs(job.plan)
    files.write_text(job.outputs["paper_methods"], methods(Run(job.input("run")), job.settings))
    described = {
        "format_version": store.FORMAT_VERSION,
        "version": coeval.__version__,
        "code_digest": code_version(),
        "packages": {"python": platform.python_version()}
        | {name: _version(name) for name in _PACKAGES},
        "settings": settings,
        "input_sha256": dict(sorted(inputs.items())),
    }
    files.write_text(job.outputs["paper_run"], json.dumps(described, indent=1) + "\n")
    job.log(f"{len(inputs)} input files")
    job.finish(output="paper_record")


def _inputs(plan: Plan) -> dict[str, str]:
    """The digests that the jobs checked the input files against, by path from ``relative_to``."""
    here = os.path.join(os.path.abspath(plan.settings.relative_to), "")
    return {
        path.removeprefix(here): digest
        for task in ("side_files", *plan.batches)
        for path, digest in plan.task(task)["pins"].items()
        if not digest.startswith("error")
    }


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
