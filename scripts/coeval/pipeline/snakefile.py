"""What the Snakefile needs to know, so that it holds no logic itself."""

import glob
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from coeval.dating.evidence import CHAINS
from coeval.errors import InputError
from coeval.pipeline.command import Command
from coeval.pipeline.console import refuse
from coeval.pipeline.host import Host
from coeval.pipeline.outputs import PLOTS, STAGE_FILES, TABLES
from coeval.pipeline.plan import Plan
from coeval.results.store import batch_file
from coeval.settings import load_settings

Resource = Callable[[Any, int], int]
Files = Callable[[Any], list[str]]


class Workflow:
    def __init__(self, config: Mapping[str, Any], workflow: Any, checkpoints: Any) -> None:
        try:
            self.settings = settings = load_settings(config)
        except InputError as error:
            refuse(error)
        self.command, self._checkpoints = Command(settings, Host(workflow)), checkpoints
        self.is_module, self.state = self.command.host.is_module, self.command.state
        self._outline = self.command.outline
        self.out = self._safe_outdir()
        self.record = self.path(f"work/run.{self._outline.key}.json")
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
        stamps = self._outline.stamps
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
        real = self.settings.path(self.settings.outdir)
        if os.path.realpath(real) == os.getcwd():
            return "."
        if not set(str(real)) & set("{}<>"):
            return str(real)
        link = Path(self.state, "outdir")
        link.parent.mkdir(parents=True, exist_ok=True)
        if not link.is_symlink() or link.resolve() != real.resolve():
            link.unlink(missing_ok=True)
            link.symlink_to(real.resolve())
        return str(link)

    def path(self, pattern: str) -> str:
        return pattern if self.out == "." else f"{self.out}/{pattern}"

    def stage(self, folder: str) -> str:
        plan = self._outline
        variant = plan.stamps["repair"] if folder.startswith("repair") else plan.variant
        return self.path("work/" + batch_file(folder, "{batch}", variant))

    def _claim(self) -> None:
        outputs = [*self.tables.values(), *self.wanted, self.path("report.html")]
        self.command.claim(self.path, outputs)

    def _plan(self) -> Plan:
        """Every job asks for it while Snakemake seeks jobs, which is before it takes its locks."""
        self._claim()
        if self.is_module and self.command.host.is_main:
            self._checkpoints.wait.get()
        return self.command.stored_plan()

    def awaited(self, _wildcards: Any) -> list[str]:
        """What other rules may have to make before the batches can be planned."""
        self._claim()
        settings = self.settings
        named = *settings.input, settings.species_file, settings.species_synonyms
        paths = settings.after or [
            path for path in (*named, settings.species_map) if path and not glob.has_magic(path)
        ]
        # Snakemake would take braces for wildcards.
        plain = [str(settings.path(path)) for path in paths if not set(path) & set("{}")]
        return [*plain, *self.command.begun()]

    def planned(self, _wildcards: Any) -> list[str]:
        """For a job that depends on the whole input."""
        self._plan()
        return self.command.content()

    def every(self, folder: str) -> Files:
        return lambda _: [self.stage(folder).format(batch=batch) for batch in self._plan().batches]

    def splits_of(self, wildcards: Any) -> list[str]:
        names = self._plan().splits.get(wildcards.batch, ())
        return [self.path(f"work/split/{name}") for name in names]

    def scaled(self, base: int, per_megabyte: float) -> Resource:
        """A resource that grows with the input of the batch or the run, and doubles on retry."""

        def resource(wildcards: Any, attempt: int) -> int:
            sizes = self._plan().batches
            size = sizes.get(wildcards.get("batch", "")) or sum(sizes.values())
            return round(base + per_megabyte * size / 2**20) << (attempt - 1)

        return resource

    def chain_minutes(self, _wildcards: Any, attempt: int) -> int:
        sweeps = self.settings.dating_sweeps
        return (60 if isinstance(sweeps, str) else max(60, sweeps // 50)) << (attempt - 1)
