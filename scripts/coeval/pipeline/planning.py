"""Makes the plan of a run: its batches, and the names of their files.

The main Snakemake process makes the plan and stores it. A cluster job evaluates the Snakefile
again, and only loads it. Every intermediate file is named by a digest of all that it depends on,
so what has to be redone follows from which files exist.
"""

import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from coeval.inputs.convert import Converter
from coeval.inputs.discover import Source, discover
from coeval.inputs.gene_tables import map_files
from coeval.inputs.one_tree import require_binary_tree
from coeval.pipeline.batching import Item, make_batches
from coeval.pipeline.digests import FileDigests, code_version, digest
from coeval.pipeline.plan import Plan
from coeval.results import store
from coeval.settings import Settings, load_settings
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


def plan_run(config: Mapping[str, Any], is_main_process: bool) -> Plan:
    settings = load_settings(config)
    state = os.path.join(".snakemake", "coeval", digest(settings.outdir))
    if not is_main_process:
        return Plan.load(state)
    sources, passed = discover(settings)
    digests = FileDigests(Path(state, "digests.json"))
    named = (settings.species_file, settings.species_synonyms, *map_files(settings))
    reading = [
        code_version(),
        *(getattr(settings, key) for key in _READING),
        settings.dates and settings.date_tolerance,
        *([path, digests.of(str(settings.path(path)))[0]] for path in named if path),
    ]
    files = _describe(sources, settings, digests)
    digests.save()

    jobs: dict[str, store.Record] = {}
    sizes, splits = {}, {}
    for items in make_batches(files, settings):
        entries, large = [], []
        for item in items:
            split = ""
            if item.parts > 1:
                whole = {"source": item.source.fields(), "parts": item.parts}
                split = digest(
                    [code_version(), settings.format, settings.species_overlap, item.digest, whole]
                )
                jobs[split] = whole
                large.append(split)
            entries.append([item.source.fields(), split, item.part])
        name = digest([reading, entries, [item.digest for item in items]])
        jobs[name], sizes[name], splits[name] = (
            {"items": entries},
            sum(i.size for i in items),
            large,
        )

    variant = digest([getattr(settings, key) for key in _SOLVING])[:8]
    key = digest([list(sizes), variant, settings.genome, settings.pictures])
    plan = Plan(state, settings, sizes, splits, variant, key, _stamps(settings, [*sizes], key))
    if settings.dating or settings.repair:
        require_binary_tree(settings, sources)
    new = [name for name in jobs if not os.path.exists(f"{state}/{name}.json")]
    if new:
        Converter(settings)  # a fault in the species tree or map stops the run before any job
    for name in new:
        store.write_json(Path(state, f"{name}.json"), jobs[name])
    store.write_json(Path(state, "passed_over.json"), {"files": [vars(item) for item in passed]})
    store.write_json(Path(state, "plan.json"), {"plan": asdict(plan)})
    return plan


def _stamps(settings: Settings, batches: list[str], key: str) -> dict[str, str]:
    dating = digest([batches, settings.dating_sweeps, settings.dating_seed])
    costs = [float(getattr(settings, name)) for name in _COSTS]
    repair = digest([batches, settings.dates or dating, settings.transfers, costs])
    page = digest([key, settings.dating and dating, settings.repair and repair])
    return {"dating": dating, "repair": repair, "page": page}


def _describe(sources: list[Source], settings: Settings, digests: FileDigests) -> list[Item]:
    @cache
    def folder(typed: str) -> tuple[str, str]:
        real = settings.path(typed)
        found = dict.fromkeys(side for tool in TOOLS for side in tool.folder_files(real) if side)
        sides = [(side.name, digests.of(str(side))[0]) for side in found]
        return str(real), digest(sides) if sides else ""

    items, by_name = [], {tool.name: tool for tool in TOOLS}
    for source in sources:
        above, name = os.path.split(source.path)
        real, sides = folder(above)
        own, size = digests.of(f"{real}/{name}")
        if source.tool:
            own_files = filter(None, by_name[source.tool].own_files(Path(real, name)))
            sides += "".join(digests.of(str(side))[0] for side in own_files)
        size *= _COMPRESSION_RATIO if COMPRESSION.search(name) else 1
        items.append(Item(source, own + sides, size + _BYTES_A_FILE))
    return items
