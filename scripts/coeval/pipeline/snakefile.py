"""What the Snakefile and the rules need to know, so that they hold no logic themselves."""

import glob
import os
from collections.abc import Callable, Container, Mapping
from pathlib import Path
from typing import Any

from coeval.errors import InputError
from coeval.pipeline.command import Command
from coeval.pipeline.plan import Plan
from coeval.pipeline.snakemake_bridge import Host, refuse, reported
from coeval.pipeline.stages import SHOWN, STAGES, stages_on
from coeval.resources import CAPTIONS
from coeval.results import store
from coeval.settings import load_settings

Resource = Callable[[Any, int], int]
Files = Callable[[Any], list[str]]
"""An input function, which Snakemake calls with a job's wildcards."""


class Workflow:
    """The paths, inputs and resources that the rules ask for. They know it as ``coeval``."""

    def __init__(self, config: Mapping[str, Any], workflow: Any, checkpoints: Any) -> None:
        try:
            self.settings = settings = load_settings(config)
        except InputError as error:
            refuse(error)
        self.command, self._checkpoints = Command(settings, Host(workflow)), checkpoints
        self.is_module, self.state = self.command.host.is_module, str(self.command.state)
        # A module cannot look at its inputs yet, so its files are named after the settings alone.
        self._names = Plan.named_for(settings) if self.is_module else self.command.plan
        self._prefix = self._outdir_for_rules()
        self.rule_files = [*dict.fromkeys(stage.rules for stage in STAGES.values())]
        self.run_tree = self.record("species" if settings.reconcile else "given_tree")
        """The record that has the run's one species tree."""
        self.up_to_four_threads = min(4, os.cpu_count() or 1)
        """No more than this host has: Slurm leaves a job pending for ever if no node has enough."""

    def _outdir_for_rules(self) -> str:
        """The start of the rules' paths. Braces are wildcards, so such an outdir gets a link."""
        real = self.settings.path(self.settings.outdir)
        if os.path.realpath(real) == os.getcwd():
            return ""
        if not set(str(real)) & set("{}<>"):
            return f"{real}/"
        link = Path(self.state, "outdir")
        link.parent.mkdir(parents=True, exist_ok=True)
        if not link.is_symlink() or link.resolve() != real.resolve():
            link.unlink(missing_ok=True)
            link.symlink_to(real.resolve())
        return f"{link}/"

    def path(self, in_outdir: str) -> str:
        return self._prefix + in_outdir

    def record(self, stage: str) -> str:
        return self.path(self._names.record(stage))

    def records(self, *stages: str) -> list[str]:
        """The records of those among these stages that are on."""
        return [self.record(stage) for stage in stages if stage in self._names.stamps]

    def work(self, stage: str, name: str, ending: str = "json") -> str:
        """An intermediate file of a stage, which is made again whenever its record is."""
        return self.path(f"work/{name}.{self._names.stamps.get(stage, 'off')}.{ending}")

    def config(self, *keys: str) -> dict[str, Any]:
        """The config keys that a rule reads, as its params."""
        return {key: getattr(self.settings, key) for key in keys}

    def outputs(self, stage: str, *paths: str) -> dict[str, Any]:
        """The outputs of a stage's last rule: its record, and these files for users."""
        if paths and set(paths) != set(STAGES[stage].outputs.values()):
            raise ValueError(f"the rule of '{stage}' and stages.py list different files")
        return {"record": self.record(stage)} | {
            name: reported(self.path(path), CAPTIONS / f"{stage}_{name}.rst", _category(path))
            for name, path in STAGES[stage].outputs.items()
        }

    def further_outputs(self, stage: str, *paths: str) -> dict[str, Any]:
        """The ``outputs`` of a stage, if it is on, that has too little work for a job of its own.

        Their names begin with that of the stage.
        """
        outputs = self.outputs(stage, *paths) if stage in self._names.stamps else {}
        return {f"{stage}_{name}": path for name, path in outputs.items()}

    def plots(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name in (
            name for stage in stages_on(self.settings) for name in stage.plots_under(self.settings)
        ):
            path, caption = self.path(f"plots/{name}"), CAPTIONS / f"plot_{name}.rst"
            found |= {f"{name}_svg": reported(f"{path}.svg", caption, "Plots")}
            found |= {f"{name}_pdf": f"{path}.pdf"}
        return found

    def everything(self) -> list[str]:
        """All the files that the run makes."""
        return [*self._files_of(STAGES), *map(str, self.plots().values())]

    def shown(self) -> list[str]:
        """The files of the optional stages that the page reads."""
        return self._files_of(SHOWN)

    def _files_of(self, stages: Container[str]) -> list[str]:
        chosen = [stage for stage in stages_on(self.settings) if stage.name in stages]
        files = [self.path(path) for stage in chosen for path in stage.outputs.values()]
        return [*files, *(self.record(stage.name) for stage in chosen)]

    def batch(self, folder: str, variant: str = "") -> str:
        """The file in a folder of ``work`` for the wildcard ``batch``."""
        variant = variant or self._names.variants.get(folder, "")
        return self.path(f"work/{store.batch_file(folder, '{batch}', variant)}")

    def every(self, folder: str, variant: Callable[[], str] = lambda: "") -> Files:
        """The files of all batches."""

        def files(_wildcards: Any) -> list[str]:
            batches, pattern = self._claimed_plan().batches, self.batch(folder, variant())
            return [pattern.format(batch=batch) for batch in batches]

        return files

    def every_if(self, setting: str, folder: str) -> Files:
        """The files of all batches if a setting is on, and else none."""
        return self.every(folder) if getattr(self.settings, setting) else lambda _: []

    def if_comparing_trees(self, files: Files) -> Files:
        """These files, unless the species tree is rooted and there are no candidates."""

        def chosen(wildcards: Any) -> list[str]:
            return (
                files(wildcards)
                if self._claimed_plan().species.compares_trees(self.settings)
                else []
            )

        return chosen

    def order_of_draws(self) -> list[str]:
        """The record of dating, if the histories are drawn in its order."""
        return self.records("dating") if self.settings.orders_draws else []

    def order_of_repairs(self, wildcards: Any) -> store.Record:
        """The ranked species tree that the wildcard ``order`` stands for."""
        record = store.read_json(Path(self.record("order")))
        if record["name"] != wildcards.order:
            refuse(
                InputError(
                    "another command in this outdir has changed the order of speciations "
                    "during the run; run this one again"
                )
            )
        tree: store.Record = record["tree"]
        return tree

    def every_repaired(self, folder: str) -> Files:
        """The repaired batches. They are named after their order, and so last as long as it."""

        def order() -> str:
            name: str = store.read_json(Path(self._checkpoints.order.get().output.record))["name"]
            return name

        return self.every(folder, order)

    def _claimed_plan(self) -> Plan:
        """Locks the outdir and stores the plan, while Snakemake builds its DAG, before it locks."""
        self.command.claim(self._prefix)
        if self.is_module and self.command.host.is_main:
            self._checkpoints.wait.get()
        return self.command.stored_plan()

    def awaited(self, _wildcards: Any) -> list[str]:
        """What other rules may have to make before the batches can be planned."""
        self.command.claim(self._prefix)
        settings, begun = self.settings, self.command.begun
        named = *settings.input, *settings.side_files, *settings.label_files, settings.species_map
        paths = settings.after or [path for path in named if path and not glob.has_magic(path)]
        # Snakemake would take braces for wildcards.
        plain = [str(settings.path(path)) for path in paths if not set(path) & set("{}")]
        return [*plain, str(begun)] if begun.exists() else plain

    def planned(self, _wildcards: Any) -> list[str]:
        """An input for ``given_tree`` in a module: a file that changes with the gene trees."""
        self._claimed_plan()
        content = self.command.content
        return [str(content)] if self.is_module and content.exists() else []

    def splits_of(self, wildcards: Any) -> list[str]:
        names = self._claimed_plan().splits.get(wildcards.batch, ())
        return [self.path(f"work/split/{name}") for name in names]

    def scaled(self, base: int, per_megabyte: float) -> Resource:
        """A resource that grows with the input of the batch or the run, and doubles on retry."""

        def resource(wildcards: Any, attempt: int) -> int:
            sizes = self._claimed_plan().batches
            size = sizes.get(wildcards.get("batch", "")) or sum(sizes.values())
            return round(base + per_megabyte * size / 2**20) << (attempt - 1)

        return resource

    def chain_minutes(self, _wildcards: Any, attempt: int) -> int:
        sweeps = self.settings.dating_sweeps
        return (120 if isinstance(sweeps, str) else max(120, sweeps // 25)) << (attempt - 1)


def _category(path: str) -> str:
    return os.path.dirname(path).capitalize() or "Tables"
