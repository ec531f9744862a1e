"""What the Snakefile needs to know, so that it holds no logic itself."""

import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from coeval.dating.evidence import CHAINS
from coeval.errors import InputError
from coeval.inputs.discover import RESULTS_MARK
from coeval.pipeline.collector import rare_collection
from coeval.pipeline.outputs import PLOTS, STAGE_FILES, TABLES
from coeval.pipeline.planning import plan_run
from coeval.pipeline.tidy import clear_outdated, clear_partial
from coeval.results.closing import closing_words
from coeval.results.run import Run, batch_file

Resource = Callable[[Any, int], int]


def redo_incomplete(workflow: Any) -> Callable[[Any], list[str]]:
    """An input function that adds no file and turns on ``--rerun-incomplete``.

    The setting does not exist yet while the Snakefile is read, and Snakemake looks for a default
    profile only in a top-level ``profiles`` folder, which the layout does not have.
    """

    def no_files(_wildcards: Any) -> list[str]:
        workflow.dag_settings.force_incomplete = True
        return []

    return no_files


class Workflow:
    def __init__(self, config: Mapping[str, Any], is_main_process: bool) -> None:
        try:
            with rare_collection():
                self.plan = plan_run(config, is_main_process)
        except InputError as error:
            sys.stderr.write(f"coeval: error: {error}\n")
            raise SystemExit(2) from None
        settings = self.plan.settings
        self.state = self.plan.state
        self.out = self._safe_outdir()
        self.record = self.path(f"work/run.{self.plan.key}.json")
        self.tables = {name: self.path(f"{name}.tsv") for name in TABLES}
        self.named_tree = self.path("named_species_tree.nwk")
        stages = [stage for stage in STAGE_FILES if getattr(settings, stage)]
        drawn = (*PLOTS, *stages)
        self.plots = {name: self.path(f"plots/{name}.svg") for name in drawn}
        self.pdfs = [self.path(f"plots/{name}.pdf") for name in drawn]
        self.files = {
            stage: {key: self.path(f"{stage}/{name}") for key, name in names.items()}
            for stage, names in STAGE_FILES.items()
        }
        stamps = self.plan.stamps
        self.records = {stage: self.path(f"work/{stage}.{stamps[stage]}.json") for stage in stamps}
        self.wanted = [path for stage in stages for path in self.files[stage].values()]
        self.wanted += [self.records[stage] for stage in stages if stage in stamps]
        self.genome = self.files["genome"]
        self.evidence = self.path(f"work/chains/evidence.{stamps['dating']}.json")
        self.chain = self.path(f"work/chains/chain{{chain}}.{stamps['dating']}.jsonl.gz")
        self.chains = [self.chain.format(chain=number + 1) for number in range(CHAINS)]
        self.order = self.path(f"work/repaired/order.{stamps['repair']}.json")
        self.order_from = self.every("converted") if settings.dates else [self.records["dating"]]

    def _safe_outdir(self) -> str:
        """Snakemake reads braces in a path as wildcards, so such an outdir goes by a link."""
        settings = self.plan.settings
        real = settings.path(settings.outdir)
        if os.path.realpath(real) == os.getcwd():
            return "."
        if not set(str(real)) & set("{}<>"):
            return str(real)
        link = Path(self.state, "outdir")
        real.mkdir(parents=True, exist_ok=True)
        if not link.is_symlink() or link.resolve() != real.resolve():
            link.unlink(missing_ok=True)
            link.symlink_to(real.resolve())
        return str(link)

    def path(self, pattern: str) -> str:
        return pattern if self.out == "." else f"{self.out}/{pattern}"

    def stage(self, folder: str) -> str:
        variant = self.plan.stamps["repair"] if folder.startswith("repair") else self.plan.variant
        return self.path("work/" + batch_file(folder, "{batch}", variant))

    def every(self, folder: str) -> list[str]:
        return [self.stage(folder).format(batch=batch) for batch in self.plan.batches]

    def splits_of(self, wildcards: Any) -> list[str]:
        return [self.path(f"work/split/{name}") for name in self.plan.splits[wildcards.batch]]

    def scaled(self, base: int, per_megabyte: float) -> Resource:
        """A resource that grows with the input of the batch or the run, and doubles on retry."""

        def resource(wildcards: Any, attempt: int) -> int:
            sizes = self.plan.batches
            size = sizes.get(wildcards.get("batch", "")) or sum(sizes.values())
            return round(base + per_megabyte * size / 2**20) << (attempt - 1)

        return resource

    def chain_minutes(self, _wildcards: Any, attempt: int) -> int:
        sweeps = self.plan.settings.dating_sweeps
        return (60 if isinstance(sweeps, str) else max(60, sweeps // 50)) << (attempt - 1)

    def start(self) -> None:
        Path(self.state, "error.txt").unlink(missing_ok=True)
        Path(self.out).mkdir(parents=True, exist_ok=True)
        if self.out != "." or self.plan.settings.relative_to != ".":
            Path(self.out, RESULTS_MARK).touch()
        clear_partial(Path(self.out))
        clear_outdated(self.plan, Path(self.out))

    def succeed(self) -> None:
        if os.path.exists(self.record):
            sys.stderr.write(closing_words(Run(Path(self.record)), self.plan.settings.outdir))

    def fail(self) -> None:
        """Repeat the cause after Snakemake's own account of the failure, where it will be seen."""
        if (cause := Path(self.state, "error.txt")).exists():
            sys.stderr.write(cause.read_text(encoding="utf-8"))
