"""Makes the plan of a run: finds the input, and divides it into batches.

The main Snakemake process makes the plan and stores it. A cluster job evaluates the Snakefile
again, and only loads it.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.analysis.species_tree.run_tree import RunTree, SeenTrees, choose_run_tree
from coeval.errors import InputError
from coeval.io.text import COMPRESSION
from coeval.pipeline.batching import BYTES_A_FILE, Item, make_batches
from coeval.pipeline.digests import CACHE, FileDigests, digest
from coeval.pipeline.given_dates import TASK, dates_task, mean_of
from coeval.pipeline.plan import Plan, state_of
from coeval.pipeline.species_task import species_task
from coeval.pipeline.stages import stages_on
from coeval.reading.annotations import read_annotations
from coeval.reading.branch_labels import read_clades
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.discover import discover, plain_sources
from coeval.reading.families import Converter
from coeval.reading.gene_table import gene_tables
from coeval.reading.map_files import map_files
from coeval.reading.preparation import load
from coeval.reading.source import Source
from coeval.reading.tools import FOLDER_INPUTS, TOOLS
from coeval.reading.tools.species_files import SpeciesFile
from coeval.resources import code_version
from coeval.results import store
from coeval.settings import PLAIN_READING, READING, Settings

_COMPRESSION_RATIO = 10
_PROBES = 60
"""How many trees are looked at before any job. Reading all would be the work of the jobs."""


@dataclass(frozen=True)
class UnsavedPlan:
    """A plan in memory. Only the command that holds the outdir may store it."""

    plan: Plan
    tasks: dict[str, store.Record]
    """What the jobs need to know, as ``Plan.task`` will find it."""
    digests: FileDigests

    def save(self) -> Plan:
        self.digests.save()
        for name, task in (*self.tasks.items(), ("plan", self.plan)):
            store.write_json(self.plan.state / f"{name}.json", task)
        return self.plan


def make_plan(settings: Settings, is_module: bool = False) -> UnsavedPlan:
    """Finds and batches the input. In a module, the settings alone must name the outputs."""
    sources, passed = discover(settings)
    digests, maps = FileDigests(state_of(settings) / CACHE), map_files(settings)
    tables = gene_tables(settings, sources)
    shared = (os.path.abspath(settings.path(x)) for x in (*settings.side_files, *maps, *tables))
    shared_pins = {path: digests.of(path)[0] for path in shared}
    for table in tables:
        if not settings.path(table).is_file():
            raise InputError(f"gene_table {table} is not a file; check the path")
    labelling = (os.path.abspath(settings.path(path)) for path in settings.label_files)
    label_pins = {path: digests.of(path)[0] for path in labelling}
    load(settings, "annotations", settings.annotations, partial(read_annotations, header_only=True))
    load(settings, "branch_names", settings.branch_names, read_clades)
    mean = mean_of(dates := dates_task(settings, shared_pins))
    plain = plain_sources(sources, settings) if settings.reads_plain else {}
    species = species_task(settings, [*plain.values()], maps, mean) if plain else SpeciesTask()
    read_with = [
        species,
        code_version(),
        [getattr(settings, key) for key in (*READING, *PLAIN_READING)],
        [(os.path.basename(path), pin) for path, pin in shared_pins.items()],  # names matter too
        [*label_pins.values()] if is_module else [],
    ]

    tasks: dict[str, store.Record] = {TASK: dates}
    sizes, splits = {}, {}
    for items in make_batches(_describe(sources, plain, settings, digests), plain, settings):
        split = {item.source.path: _split_task(item, read_with) for item in items if item.parts > 1}
        large, split_of = dict(split.values()), {path: name for path, (name, _) in split.items()}
        parts = store.as_record(
            [[i.source, split_of.get(i.source.path, ""), i.part] for i in items]
        )
        own = (plain.get(item.source.path) for item in items)
        as_plain = {source.path: source for source in own if source}
        batch = digest([read_with, parts, as_plain, [item.digest for item in items]])
        pins = {path: pin for item in items for path, pin in item.pins.items()}
        tasks |= large | {batch: {"items": parts, "as_plain": as_plain, "pins": pins}}
        sizes[batch], splits[batch] = sum(item.size for item in items), [*large]

    tasks["side_files"] = {"maps": maps, "gene_tables": tables, "pins": shared_pins | label_pins}
    protected = _in_outdir(settings, {path for task in tasks.values() for path in task["pins"]})
    if (settings.dating or settings.repair) and not settings.reads_plain:
        _probe_species_tree(settings, sources, mean)
    elif not all((state_of(settings) / f"{batch}.json").exists() for batch in sizes):
        Converter(settings, maps, mean)  # a fault in the tree or map stops the run before any job
    tasks["passed_over"] = {"files": passed}
    if is_module:
        plan = Plan.named_for(settings)
    else:
        labels = {x: label_pins[os.path.abspath(settings.path(x))] for x in settings.label_files}
        plan = Plan.named_for(settings, [*sizes], digest(tasks["passed_over"]), labels)
    plan = replace(plan, batches=sizes, splits=splits)
    return UnsavedPlan(replace(plan, protected=protected, species=species), tasks, digests)


def _split_task(item: Item, read_with: object) -> tuple[str, store.Record]:
    """The name and the task of the job that cuts a large file into parts."""
    task = {"source": item.source, "parts": item.parts}
    return digest([read_with, item.digest, task]), task | {"pins": item.pins}


def _probe_species_tree(
    settings: Settings, sources: Sequence[Source], mean: SpeciesFile | None
) -> None:
    """Refuse at once a species tree that dating or repair would refuse after much work."""
    converter = Converter(settings, known=mean)
    keys = [k for k in ("repair", "dating") if getattr(settings, k)]
    tree = RunTree(converter.given_tree, converter.given_tree)
    if tree.named is None:
        step, seen = max(1, 3 * len(sources) // _PROBES), SeenTrees()
        spread = (source for start in range(step) for source in sources[start::step])
        pieces = (item for source in spread for item in islice(cut(source, settings), 3))
        families = (converter.read(item) for item in pieces if isinstance(item, LocatedPiece))
        why = "no gene tree could be read"
        for family in islice((family for family in families if family.tree), _PROBES):
            why = family.given_problem or "the input stores none"
            seen.add(family)
        if (tree := choose_run_tree(seen)).named is None:
            raise InputError(f"{keys[0]} needs a binary species tree, but {why}; set species_tree")
        if tree.other_shape:
            raise InputError(
                f"{keys[0]} needs one species tree, but {tree.other_shape} carry different ones; "
                "set species_tree"
            )
    for key in keys:
        tree.binary(key)


def _in_outdir(settings: Settings, read: Iterable[str]) -> list[str]:
    """The input files that lie in the outdir. It refuses one that a job would overwrite."""
    outdir = os.path.join(os.path.realpath(settings.path(settings.outdir)), "")
    real_folder = cache(os.path.realpath)
    places = [os.path.join(real_folder(folder), name) for folder, name in map(os.path.split, read)]
    targets = map(os.path.realpath, filter(os.path.islink, places))
    inside = sorted(path for path in (*places, *targets) if path.startswith(outdir))
    written = {path for stage in stages_on(settings) for path in stage.outputs.values()}
    for name in written & {path.removeprefix(outdir) for path in inside}:
        raise InputError(
            f"{os.path.join(settings.outdir, name)} is an input of this run, which would overwrite "
            "it; copy it out of the outdir and give the copy, or choose another outdir"
        )
    return inside


def _describe(
    sources: list[Source], plain: Mapping[str, Source], settings: Settings, digests: FileDigests
) -> list[Item]:
    """An item for each file, with its size and the digests of all that it is read with."""

    def pins_of(paths: Iterable[Path | None]) -> dict[str, str]:
        return {os.path.abspath(path): digests.of(str(path))[0] for path in paths if path}

    @cache
    def folder_of(typed: str) -> tuple[str, dict[str, str], str]:
        folder = settings.path(typed)
        pins = pins_of(path for tool in TOOLS for path in tool.folder_files(folder))
        return os.path.abspath(folder), pins, digest([*map(os.path.basename, pins), *pins.values()])

    items, by_name = [], {tool.name: [tool] for tool in TOOLS}
    for source in sources:
        typed_folder, name = os.path.split(source.path)
        folder, folder_pins, folder_digest = folder_of(typed_folder)
        own, size = digests.of(path := os.path.join(folder, name))
        tools = by_name.get(source.tool, ()) if settings.format == "auto" else TOOLS
        more = pins_of(side for tool in tools for side in tool.own_files(Path(path)))
        more |= pins_of([settings.path(source.own_map)] if source.own_map else ())
        files = (
            {file: digests.of(file)[1] for file in more}
            if source.tool in FOLDER_INPUTS
            else {path: size}
        )
        size = BYTES_A_FILE + sum(
            n * (_COMPRESSION_RATIO if COMPRESSION.search(file) else 1) for file, n in files.items()
        )
        content = "".join([own, folder_digest, *more.values()])
        family = plain.get(source.path, source).naming.unit or source.path
        items.append(Item(source, family, content, size, folder_pins | more | {path: own}))
    return items
