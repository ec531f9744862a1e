"""Makes the plan of a run: its batches, and the names of their files.

The main Snakemake process makes the plan and stores it. A cluster job evaluates the Snakefile
again, and only loads it. Every intermediate file is named by a digest of all that it depends on,
so what has to be redone follows from which files exist.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

from coeval.inputs.convert import Converter
from coeval.inputs.discover import Source, discover
from coeval.inputs.gene_tables import map_files
from coeval.inputs.one_tree import require_binary_tree
from coeval.pipeline.batching import Item, make_batches
from coeval.pipeline.digests import CACHE, FileDigests, code_version, digest
from coeval.pipeline.plan import Plan
from coeval.results import store
from coeval.settings import Settings
from coeval.syntax.text import COMPRESSION
from coeval.tools import TOOLS

_READING = (
    "format",
    "species_tree",
    "outgroup",
    "species_synonyms",
    "species_map",
    "species_pattern",
    "species_overlap",
    "dates",
)
_SOLVING = ("transfers", "suspects", "least_resolved")
_COSTS = ("change_cost", "duplication_cost", "transfer_cost", "loss_cost")
_BYTES_A_FILE = 2000
_COMPRESSION_RATIO = 10


@dataclass(frozen=True)
class Draft:
    """A plan that is not stored yet. Only the command that holds the outdir may store it."""

    plan: Plan
    jobs: dict[str, store.Record]
    """What each ``split`` and each batch reads, by its name."""
    shared: dict[str, store.Record]
    digests: FileDigests

    def save(self) -> Plan:
        state = self.plan.state
        self.digests.save()
        for name, about in (self.jobs | self.shared).items():
            store.write_json(Path(state, f"{name}.json"), about)
        store.write_json(Path(state, "plan.json"), {"plan": asdict(self.plan)})
        return self.plan


def state_of(settings: Settings) -> str:
    return os.path.join(".snakemake", "coeval", digest(settings.outdir))


def outline(settings: Settings, batches: Sequence[str] = ()) -> Plan:
    """A plan with its key and stamps, but no batches."""
    variant = digest([getattr(settings, key) for key in _SOLVING])[:8]
    key = digest([batches, variant, settings.genome, settings.pictures])
    dating = digest([batches, settings.dating_sweeps, settings.dating_seed])
    costs = [float(getattr(settings, name)) for name in _COSTS]
    repair = digest([batches, settings.dates or dating, settings.transfers, costs])
    page = digest([key, settings.dating and dating, settings.repair and repair])
    stamps = {"dating": dating, "repair": repair, "page": page}
    return Plan(state_of(settings), settings, {}, {}, variant, key, stamps)


def draft_plan(settings: Settings, is_late: bool = False) -> Draft:
    """If it ``is_late``, the rules have their outputs already, named after the settings alone."""
    sources, passed = discover(settings)
    digests, maps = FileDigests(Path(state_of(settings), CACHE)), map_files(settings)
    named = filter(None, (settings.species_file, settings.species_synonyms, *maps))
    aids = {path: digests.of(str(settings.path(path)))[0] for path in named}
    reading = [code_version(), *(getattr(settings, key) for key in _READING), aids]
    reading.append(settings.dates and settings.date_tolerance)

    jobs: dict[str, store.Record] = {}
    sizes, splits = {}, {}
    for items in make_batches(_describe(sources, settings, digests), settings):
        entries, large, pins = [], [], {}
        for item in items:
            split = ""
            if item.parts > 1:
                whole = {"source": item.source.fields(), "parts": item.parts}
                how = code_version(), settings.format, settings.species_overlap
                large.append(split := digest([how, item.digest, whole]))
                jobs[split] = whole | {"pins": item.pins}
            entries.append([item.source.fields(), split, item.part])
            pins.update(item.pins)
        name = digest([reading, entries, [item.digest for item in items]])
        jobs[name] = {"items": entries, "pins": pins}
        sizes[name], splits[name] = sum(item.size for item in items), large

    plan = replace(outline(settings, [] if is_late else [*sizes]), batches=sizes, splits=splits)
    if settings.dating or settings.repair:
        require_binary_tree(settings, sources)
    elif not all(os.path.exists(f"{plan.state}/{name}.json") for name in jobs):
        Converter(settings, maps)  # a fault in the species tree or map stops the run before any job
    pins = {os.path.abspath(settings.path(path)): found for path, found in aids.items()}
    shared: dict[str, store.Record] = {"aids": {"maps": maps, "pins": pins}}
    shared["passed_over"] = {"files": [vars(item) for item in passed]}
    return Draft(plan, jobs, shared, digests)


def _describe(sources: list[Source], settings: Settings, digests: FileDigests) -> list[Item]:
    def pin(paths: Iterable[Path | None]) -> dict[str, str]:
        return {os.path.abspath(path): digests.of(str(path))[0] for path in paths if path}

    @cache
    def folder(typed: str) -> tuple[str, str, dict[str, str], str]:
        real = settings.path(typed)
        pins = pin(side for tool in TOOLS for side in tool.folder_files(real))
        sides = [(os.path.basename(side), found) for side, found in pins.items()]
        return (
            str(real),
            os.path.join(os.path.abspath(real), ""),
            pins,
            digest(sides) if sides else "",
        )

    items, by_name = [], {tool.name: [tool] for tool in TOOLS}
    for source in sources:
        above, name = os.path.split(source.path)
        real, absolute, pins, sides = folder(above)
        own, size = digests.of(f"{real}/{name}")
        pins = pins | {absolute + name: own}
        for tool in by_name.get(source.tool, ()) if settings.format == "auto" else TOOLS:
            pins |= (more := pin(tool.own_files(Path(real, name))))
            sides += "".join(more.values())
        size *= _COMPRESSION_RATIO if COMPRESSION.search(name) else 1
        items.append(Item(source, own + sides, size + _BYTES_A_FILE, pins))
    return items
