"""Finds the workflow's own files, in a clone or in an installed wheel."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent.parent
SNAKEFILE = ROOT / "Snakefile"
SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
CAPTIONS = ROOT / "workflow" / "report"
EXAMPLE = ROOT / "config" / "example"
PLAIN_EXAMPLE = ROOT / "config" / "plain_example" / "gene_trees"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"


@cache
def code_version() -> str:
    """A digest of the package. Snakemake and numba both miss a change in an imported module."""
    hashed = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*")):
        if path.suffix in (".py", ".html", ".js", ".css"):
            hashed.update(path.read_bytes())
    return hashed.hexdigest()[:16]
