"""The plan of a run, as the Snakefile and the jobs see it."""

from dataclasses import dataclass, field
from pathlib import Path

from coeval.results import store
from coeval.settings import Settings


@dataclass(frozen=True)
class Plan:
    state: str
    """The folder, among Snakemake's own, with this plan and what each job needs to know."""
    settings: Settings
    batches: dict[str, int]
    """The size of each batch, in bytes of input."""
    splits: dict[str, list[str]]
    """The large files that each batch takes a part of."""
    variant: str
    """Stands for the settings of the solver."""
    key: str
    """Stands for everything that the tables depend on."""
    stamps: dict[str, str] = field(default_factory=dict)
    """The same for ``dating``, ``repair`` and ``page``."""

    @classmethod
    def load(cls, state: str) -> "Plan":
        fields = store.read_json(Path(state, "plan.json"))["plan"]
        return cls(**fields | {"settings": Settings.restore(fields["settings"])})

    @property
    def work_names(self) -> set[str]:
        """Of the batches, and of the large files that they take parts of."""
        return {*self.batches, *(name for names in self.splits.values() for name in names)}

    @property
    def digests(self) -> set[str]:
        """All that the name of a file of this plan can hold."""
        return {*self.work_names, self.variant, self.key, *self.stamps.values()}

    def job(self, name: str) -> store.Record:
        return store.read_json(Path(self.state, f"{name}.json"))
