"""Writes a simulated genome as coeval's own input, with mistakes in some families if asked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from random import Random

from coeval.errors import InputError
from coeval.io import files, newick_writer, tsv
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION, GeneTree
from coeval.model.history import History
from coeval.model.plain import Unrooted
from coeval.model.verdict import Status
from coeval.reading.tools import nhx
from coeval.simulate.history import Rates, Simulator, yule_tree
from coeval.solver.solve import Solver

_TRIES = 1000


@dataclass(frozen=True)
class Design:
    """What to simulate."""

    families: int = 100
    species: int = 10
    seed: int = 1
    rates: Rates = Rates()  # noqa: RUF009 - frozen
    spoiled: float = 0.0
    """The share of families with a mistake."""
    truncated: int = 0
    """How many of the last trees are cut short, as by a full disk."""


def _begin(design: Design, outdir: Path) -> Simulator:
    """Writes the species tree."""
    if outdir.exists() and (not outdir.is_dir() or any(outdir.iterdir())):
        raise InputError(f"{outdir} is not empty; simulate into a new folder")
    simulator = Simulator(yule_tree(design.species, Random(design.seed)), design.rates)
    tree = simulator.species_tree
    assert tree.time is not None
    lengths = (tree.time[x] - tree.time[max(above, 0)] for x, above in enumerate(tree.parent))
    labels = [f"{name}:{length:.10f}" for name, length in zip(tree.name, lengths, strict=True)]
    files.write_text(
        outdir / nhx.SIMULATED_SPECIES_TREE, newick_writer.write(tree.parent, labels) + "\n"
    )
    return simulator


def write_plain_dataset(design: Design, outdir: Path) -> None:
    """Writes each family's true tree, without root and events, into the folder ``gene_trees``.

    genes.tsv lists their genes, and those of half as many families that are too small for a tree.
    """
    simulator, families = _begin(design, outdir), {}
    for number in range(1, design.families + 1):
        random = Random(f"{design.seed} {number}")
        trees = (simulator.family(random) for _ in range(_TRIES))
        if (tree := next((t for t in trees if t.event.count(GENE) >= 3), None)) is None:
            raise InputError(
                "hardly any simulated family keeps three genes; lower --loss, or add species"
            )
        genes = [v if event == GENE else -1 for v, event in enumerate(tree.event)]
        plain = Unrooted.of(tree.parent, genes, [None] * len(genes))
        text = newick_writer.write(
            plain.parent, [tree.name[v] if v >= 0 else "" for v in plain.gene]
        )
        files.write_text(outdir / "gene_trees" / f"{_name(number, design)}.nwk", f"{text}\n")
        families[_name(number, design)] = tree
    small = islice(_small_families(design, simulator), design.families // 2)
    families |= {f"small{number}": tree for number, tree in enumerate(small, 1)}
    rows = (
        (name, tree.name[v], tree.species_names[tree.species[v]])
        for name, tree in families.items()
        for v in tree.genes()
    )
    tsv.write_cells(outdir / "genes.tsv", ["family", "gene", "species"], rows)


def _small_families(design: Design, simulator: Simulator) -> Iterator[GeneTree]:
    """Families of one to three genes, which originate on any branch."""
    random = Random(f"{design.seed} small")
    for _ in range(10 * design.families):
        tree = simulator.history(random, origin=random.randrange(len(simulator.species_tree))).tree
        if 1 <= tree.event.count(GENE) <= 3:
            yield tree


def _name(number: int, design: Design) -> str:
    return f"family{number:0{len(str(design.families))}}"


def write_dataset(design: Design, outdir: Path, one_file: bool = False) -> None:
    simulator = _begin(design, outdir)
    truth: list[tuple[str, str]] = []
    if one_file:
        with files.replacing(outdir / "families.nhx") as path, path.open("w") as stream:
            for number, text, mistake in _families(design, simulator):
                stream.write(text)
                truth.append((f"families:{number}", mistake))
    else:
        for number, text, mistake in _families(design, simulator):
            name = _name(number, design)
            files.write_text(outdir / f"{name}.nhx", text)
            truth.append((name, mistake))
    tsv.write_cells(outdir / "truth.tsv", ["family", "mistake"], truth)


def _families(design: Design, simulator: Simulator) -> Iterator[tuple[int, str, str]]:
    numbers = range(1, design.families + 1)
    spoiled = set(Random(design.seed).sample(numbers, round(design.spoiled * design.families)))
    for number in numbers:
        random = Random(f"{design.seed} {number}")
        if number in spoiled:
            tree, history, mistake = spoiled_family(simulator, random)
        else:
            history = simulator.history(random)
            tree, mistake = history.tree, ""
        text = nhx.write(tree, history)
        if number > design.families - design.truncated:
            text, mistake = text[: len(text) // 2], "truncated"
        yield number, f"{text}\n", mistake


# Families with the mistakes that real reconciliations have.

MISTAKES = ("time_travel", "swapped_genes", "missed_duplication")
_ATTEMPTS = 30


def spoiled_family(simulator: Simulator, random: Random) -> tuple[GeneTree, History | None, str]:
    """A family that has no scenario on the true dated tree, and the mistake in it.

    The history is None if the mistake is in the labels.
    If the rates or the species allow no mistake, the history is true and the mistake is "".
    """
    for mistake in random.sample(MISTAKES, len(MISTAKES)):
        for _ in range(_ATTEMPTS):
            history = simulator.history(random, time_travel=0.5 if mistake == "time_travel" else 0)
            tree = history.tree
            if mistake == "swapped_genes":
                tree = _swap_genes(tree, random)
            elif mistake == "missed_duplication":
                tree = _miss_duplication(tree, random)
            if tree.species_names:
                truth = simulator.species_tree.restrict(tree.species_names)
                solver = Solver(tree, suspects=False, least_resolved=False)
                if solver.on(truth).status != Status.FEASIBLE:
                    return tree, history if mistake == "time_travel" else None, mistake
    history = simulator.history(random)
    return history.tree, history, ""


def _swap_genes(tree: GeneTree, random: Random) -> GeneTree:
    genes = tree.genes()
    if len(genes) < 2:
        return tree
    a, b = random.sample(genes, 2)
    name, species = tree.name.copy(), tree.species.copy()
    name[a], name[b], species[a], species[b] = name[b], name[a], species[b], species[a]
    return replace(tree, name=name, species=species)


def _miss_duplication(tree: GeneTree, random: Random) -> GeneTree:
    event = tree.event.copy()
    if duplications := [v for v, kind in enumerate(event) if kind == DUPLICATION]:
        event[random.choice(duplications)] = SPECIATION
    return replace(tree, event=event)
