"""The plan of a run, as the Snakefile and the jobs see it.

Every intermediate file is named by a digest of all that it depends on, so what has to be redone
follows from which files exist.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.model.family import PassedOver
from coeval.pipeline.digests import digest
from coeval.pipeline.stages import stages_on
from coeval.results import store
from coeval.settings import Settings

OWNER = ".coeval-run"
"""A file in the outdir with the ``token`` of the last run that took it."""


def state_of(settings: Settings) -> Path:
    """The folder, among Snakemake's own, with the plan and what each job needs to know."""
    return Path(".snakemake", "coeval", digest(settings.outdir))


@dataclass(frozen=True)
class Plan:
    """The batches of a run, and the digests that name its intermediate files."""

    settings: Settings
    stamps: dict[str, str]
    """The digest in the name of each stage's record."""
    variants: dict[str, str]
    """The digest in the names of a folder's batch files, if they depend on any config key."""
    batches: dict[str, int] = field(default_factory=dict)
    """The size of each batch, in bytes of input. A batch is named by the digest of its files."""
    splits: dict[str, list[str]] = field(default_factory=dict)
    """The large files that each batch takes a part of."""
    protected: list[str] = field(default_factory=list)
    """The real paths of the files in the outdir that the run reads."""
    species: SpeciesTask = field(default_factory=SpeciesTask)

    @classmethod
    def named_for(
        cls,
        settings: Settings,
        batches: Sequence[str] = (),
        passed: str = "",
        labels: Mapping[str, str] = {},
    ) -> "Plan":
        """A plan with the digests that name its files.

        ``passed`` stands for the files passed over, and ``labels`` has the digest of each of the
        ``label_files``.

        A stage's stamp comes from the batches, its config keys and the stages before it. That of
        a batch file leaves out the batches, so that a change in one keeps the others valid.
        """
        of_whole_run = {
            "passed_over": passed,
            "labels": labels.get(settings.annotations or ""),
            "branch_labels": labels.get(settings.branch_names or ""),
        }
        values = vars(settings) | of_whole_run
        stamps: dict[str, str] = {}
        variants: dict[str, str] = {}
        upstream: list[str] = []
        for stage in stages_on(settings):
            own = [*upstream, *(values[key] for key in stage.keys)]
            stamps[stage.name] = digest([stage.name, batches, own, *map(stamps.get, stage.after)])
            if stage.shapes_families and getattr(settings, stage.shapes_families):
                upstream.append(stamps[stage.name])
            if keys := upstream + [values[key] for key in stage.keys if key not in of_whole_run]:
                variants |= dict.fromkeys(stage.batch_files, digest(keys)[:8])
        return cls(settings, stamps, variants)

    @classmethod
    def load(cls, state: Path) -> "Plan":
        return store.load(state / "plan.json", cls)

    @property
    def state(self) -> Path:
        return state_of(self.settings)

    @property
    def outdir(self) -> Path:
        return Path(os.path.abspath(self.settings.path(self.settings.outdir)))

    @property
    def digests(self) -> set[str]:
        """The digests that may stand in the name of a file of this plan."""
        large_files = (name for names in self.splits.values() for name in names)
        return {*self.batches, *large_files, *self.variants.values(), *self.stamps.values()}

    @property
    def token(self) -> str:
        """Two runs with the same token make the same files."""
        return digest(sorted(self.digests))

    def record(self, stage: str) -> str:
        """The path of a stage's record in the outdir."""
        return f"work/{stage}.{self.stamps.get(stage, 'off')}.json"

    def passed_over(self) -> list[PassedOver]:
        """The files that planning passed over."""
        return store.as_object(self.task("passed_over")["files"], list[PassedOver])

    def task(self, name: str) -> store.Record:
        """What planning stored under this name, such as the files of a batch."""
        return store.read_json(self.state / f"{name}.json")
