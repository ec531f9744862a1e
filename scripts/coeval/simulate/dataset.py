"""Writes a simulated genome as coeval's own input."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from coeval.errors import InputError
from coeval.results import store, tsv
from coeval.simulate.history import Rates, Simulator, yule_tree
from coeval.simulate.spoil import spoiled_family
from coeval.syntax import newick_writer
from coeval.tools import nhx


@dataclass(frozen=True)
class Design:
    families: int = 100
    species: int = 10
    seed: int = 1
    rates: Rates = Rates()  # noqa: RUF009 - frozen
    spoiled: float = 0.0
    """The share of families with a mistake."""
    truncated: int = 0
    """How many of the last trees are cut short, as by a full disk."""


def write_dataset(design: Design, outdir: Path, one_file: bool = False) -> None:
    if outdir.exists() and (not outdir.is_dir() or any(outdir.iterdir())):
        raise InputError(f"{outdir} is not empty; simulate into a new folder")
    simulator = Simulator(yule_tree(design.species, Random(design.seed)), design.rates)
    tree = simulator.species_tree
    assert tree.time is not None
    lengths = (tree.time[x] - tree.time[max(above, 0)] for x, above in enumerate(tree.parent))
    labels = [f"{name}:{length:.10f}" for name, length in zip(tree.name, lengths, strict=True)]
    store.write_text(
        outdir / nhx.SIMULATED_SPECIES_TREE, newick_writer.write(tree.parent, labels) + "\n"
    )

    truth: list[store.Record] = []
    if one_file:
        with store.replacing(outdir / "families.nhx") as path, path.open("w") as stream:
            for number, text, mistake in _families(design, simulator):
                stream.write(text)
                truth.append({"family": f"families:{number}", "mistake": mistake})
    else:
        for number, text, mistake in _families(design, simulator):
            name = f"family{number:0{len(str(design.families))}}"
            store.write_text(outdir / f"{name}.nhx", text)
            truth.append({"family": name, "mistake": mistake})
    store.write_text(outdir / "truth.tsv", tsv.table(["family", "mistake"], truth))


def _families(design: Design, simulator: Simulator) -> Iterator[tuple[int, str, str]]:
    numbers = range(1, design.families + 1)
    spoiled = set(Random(design.seed).sample(numbers, round(design.spoiled * design.families)))
    for number in numbers:
        random = Random(f"{design.seed} {number}")
        if number in spoiled:
            tree, places, mistake = spoiled_family(simulator, random)
        else:
            (tree, places), mistake = simulator.history(random), ""
        text = nhx.write(tree, places, simulator.species_tree)
        if number > design.families - design.truncated:
            text, mistake = text[: len(text) // 2], "truncated"
        yield number, f"{text}\n", mistake
