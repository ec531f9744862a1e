"""The table of stages. The Snakefile, the reruns and the clean-up all follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from coeval.settings import COSTS, Settings


@dataclass(frozen=True)
class Stage:
    """Rules that give one kind of result. The last writes the record ``work/NAME.DIGEST.json``.

    The digest stands for the input, the ``keys`` and the stages that it comes ``after``. So the
    stage runs again when one of those changes, or coeval's code does.
    """

    name: str
    rules: str
    """Its file in workflow/rules."""
    outputs: Mapping[str, str] = field(default_factory=dict)
    """The files for users, by their names in the rule, with their paths in the outdir."""
    keys: tuple[str, ...] = ()
    """The config keys that its results depend on, besides those of reading."""
    after: tuple[str, ...] = ()
    """Earlier stages whose records or batch files it reads."""
    switch: str = ""
    """The config key or property of the settings that turns it on. Without one it always runs."""
    batch_files: tuple[str, ...] = ()
    """The folders in ``work`` whose files, one for each batch, depend on its ``keys``."""
    plots: tuple[str, ...] = ()
    """What the page draws for it."""
    shapes_families: str = ""
    """The setting under which the histories depend on it, and so every later stage does."""

    @property
    def plot_files(self) -> list[str]:
        return [f"plots/{name}.{kind}" for name in self.plots for kind in ("svg", "pdf")]

    @property
    def files(self) -> list[str]:
        return [*self.outputs.values(), *self.plot_files]

    def plots_under(self, settings: Settings) -> list[str]:
        """Histories that cannot have a conflict need no plot of their statuses."""
        return [name for name in self.plots if settings.solves or name not in _STATUS_PLOTS]

    def is_on(self, settings: Settings) -> bool:
        return not self.switch or bool(getattr(settings, self.switch))


def _tables(folder: str, *names: str) -> dict[str, str]:
    return {name: f"{folder}{name}.tsv" for name in names}


_STATUS_PLOTS = "statuses", "by_transfers", "by_size", "suspects", "samples"
_BY_FAMILY = "family_branches", "family_transfers"
_BY_GENE, _ANNOTATED = ("genes", "gene_trees"), ("annotations", "categories")
SHOWN: tuple[str, ...] = (
    "species",
    "reconcile",
    "genome",
    "dating",
    "repair",
    "by_family",
    "repair_by_family",
)
SHOWN += "by_gene", "repair_by_gene", "annotations", "repair_annotations"
"""The optional stages whose files the page reads."""
_ROWS = (
    Stage(
        "inventory",
        "species.smk",
        keys=("gene_table",),
        shapes_families="reconcile",
        switch="reads_plain",
    ),
    Stage(
        "species",
        "species.smk",
        _tables("species/", "summary", "splits", "roots", "candidates")
        | _tables("species/", "likelihoods", "root_stability")
        | {"tree": "species/species_tree.nwk", "phylogram": "species/phylogram.nwk"}
        | {f"consel_{name}": f"species/{name}.sitelh" for name in ("roots", "candidates")},
        keys=("reconcile_seed", "reconcile_model"),
        switch="reads_plain",
        batch_files=("root_likelihoods",),
        plots=("species_tree", "root_stability"),
        shapes_families="reads_plain",
    ),
    Stage(
        "fit",
        "reconcile.smk",
        _tables("reconcile/", "rates", "summary"),
        keys=("samples", "time_consistent"),
        switch="reconcile",
        batch_files=("transfer_counts",),
        shapes_families="reconcile",
    ),
    Stage(
        "dating",
        "dating.smk",
        _tables("dating/", "ranks", "pairs", "summary")
        | {"tree": "dating/species_tree.nwk", "revbayes": "dating/revbayes_constraints.txt"}
        | {"mcmcdate": "dating/mcmcdate_constraints.csv"},
        keys=("dating_sweeps", "dating_seed", "constraint_probability"),
        switch="dating",
        plots=("dating",),
        shapes_families="orders_draws",
    ),
    Stage(
        "reconcile",
        "reconcile.smk",
        _tables("reconcile/", "families"),
        switch="reconcile",
        batch_files=("converted", "listed", "likelihoods"),
    ),
    Stage(
        "given_tree",
        "convert.smk",
        switch="reads_events",
        batch_files=("converted", "listed", "transfer_counts"),
    ),
    Stage(
        "run",
        "verdicts.smk",
        _tables("", "families", "species_trees", "summary", "suspects", "samples")
        | _tables("", "branches", "transfers")
        | {"named_tree": "named_species_tree.nwk", "itol_tree": "itol/species_tree.nwk"}
        | {f"itol_{name}": f"itol/{name}.txt" for name in ("labels", "events", "transfers")},
        keys=(
            "transfers",
            "suspects",
            "least_resolved",
            "by_family",
            "passed_over",
            "branch_labels",
        ),
        batch_files=("solved", "checked", "counted"),
        plots=("genomes", "branches", *_STATUS_PLOTS),
    ),
    Stage(
        "by_family", "by_family.smk", _tables("", *_BY_FAMILY), after=("run",), switch="by_family"
    ),
    Stage("by_gene", "by_family.smk", _tables("", *_BY_GENE), after=("run",), switch="by_gene"),
    Stage(
        "annotations",
        "by_family.smk",
        _tables("", *_ANNOTATED),
        keys=("labels",),
        after=("run",),
        switch="annotations",
    ),
    Stage(
        "genome",
        "genome.smk",
        _tables("genome/", "families", "ranks", "pairs", "summary")
        | {"tree": "genome/species_tree.nwk", "determined": "genome/determined_tree.nwk"}
        | {"constraints": "genome/maxtic_constraints.txt"},
        after=("run",),
        switch="genome",
        plots=("genome",),
    ),
    Stage(
        "order",
        "repair.smk",
        keys=("transfers", "by_family", *COSTS),
        after=("dating",),
        switch="repair",
    ),
    Stage(
        "repair",
        "repair.smk",
        _tables("repair/", "families", "changes", "branches", "transfers")
        | {"tree": "repair/species_tree.nwk"}
        | {f"itol_{name}": f"itol/repaired_{name}.txt" for name in ("events", "transfers")},
        after=("run", "order"),
        switch="repair",
        batch_files=("repaired", "repair_rows", "repair_counts"),
        plots=("repair", "repair_branches"),
    ),
    Stage(
        "repair_by_family",
        "by_family.smk",
        _tables("repair/", *_BY_FAMILY),
        after=("run", "order"),
        switch="repair_by_family",
    ),
    Stage(
        "repair_by_gene",
        "by_family.smk",
        _tables("repair/", *_BY_GENE),
        after=("run", "repair"),
        switch="repair_by_gene",
    ),
    Stage(
        "repair_annotations",
        "by_family.smk",
        _tables("repair/", *_ANNOTATED),
        keys=("labels",),
        after=("run", "repair"),
        switch="repair_annotations",
    ),
    Stage(
        "page",
        "report.smk",
        {"page": "report.html"},
        keys=("pictures",),
        after=("run", *SHOWN),
    ),
    Stage(
        "paper",
        "report.smk",
        {"methods": "methods.md", "run": "run.json"},
        keys=tuple(key.name for key in fields(Settings)),
        after=("run", "page"),
    ),
)
STAGES = {stage.name: stage for stage in _ROWS}
"""The stages by name. Each comes after the stages that it reads."""
assert all(set(row.after) <= STAGES.keys() for row in _ROWS), "after takes names of stages"


def stages_on(settings: Settings) -> list[Stage]:
    return [stage for stage in STAGES.values() if stage.is_on(settings)]
