"""Finds the workflow's own files, in a clone or in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent.parent
SNAKEFILE = ROOT / "Snakefile"
SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
EXAMPLE = ROOT / "config" / "example"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"
