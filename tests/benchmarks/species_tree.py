"""The inferred species tree: its errors, how far its supports can be trusted, and its cost."""

from collections import Counter
from random import Random

from coeval.analysis.species_tree.estimate import decide, propose
from coeval.analysis.species_tree.shape import infer_shape
from coeval.model.rooting import robinson_foulds, smaller_side
from coeval.simulate.history import Rates
from tests.benchmarks.reconcile import SETS, true_tree
from tests.benchmarks.workflow import costs
from tests.conftest import table, unpack
from tests.plain_sets import Design, PlainSet
from tests.trees import species

INFERRING = "shape", "weigh", "species"


def _run(folder, source, true):
    outdir = folder / f"results{len(list(folder.glob('results*')))}"
    cpu, peak = costs(folder, input=source, reconcile=True, outdir=outdir)
    missed = robinson_foulds(species((outdir / "species/species_tree.nwk").read_text()), true) // 2
    roots, side = table(outdir / "species/roots.tsv"), ",".join(smaller_side(true, 1))
    ranks = (f"{i}, support {r['support']}" for i, r in enumerate(roots, 1) if r["species"] == side)
    yield f"{missed} of {len(true.species) - 3} splits missed"
    yield f"  the true root's rank: {next(ranks, 'none')}"
    inferring = sum(cpu[rule] for rule in INFERRING)
    yield f"  inferring {inferring:.0f} CPU s, the rest {cpu.total() - inferring:.0f}"
    yield f"  largest job in MB: {peak.most_common(1)[0]}"


def on_shared_sets(folder):
    """whole runs without a species tree"""
    for name, part in (*SETS, ("plain-fungi", "")):
        yield f"{name} {part}"
        yield from _run(folder, unpack(name, folder) / part, species(true_tree(name).read_text()))


def of_many_species(folder):
    """200 families of 200 species, and 60 of 1,000"""
    for count, families in (200, 200), (1000, 60):
        design = Design(count, families, Rates(0.2, 0.3, 0.5), sampled=1, from_root=0.8)
        (simulated := PlainSet(design)).write(folder / str(count))
        yield from _run(folder, folder / f"{count}/in", simulated.species_tree)


def calibration(_folder):
    """in 60 simulations of varied difficulty, how often a support of 0.95 or more is true"""
    count = Counter()
    for seed in range(60):
        random = Random(seed)
        design = Design(
            species=random.choice([8, 16, 24, 40]),
            families=random.choice([20, 50, 150, 400]),
            rates=Rates(*(random.uniform(0.05, most) for most in (0.6, 1.2, 1.2))),
            sampled=random.choice([0.3, 1]),
            from_root=random.choice([0.4, 0.7, 1]),
            errors=random.choice([0, 0.1, 0.25]),
            seed=seed,
        )
        simulated = PlainSet(design)
        families, true = simulated.families(), simulated.species_tree
        shape = infer_shape(families.copy, 1)
        proposal = propose(families.copy, shape.tree, False, (), [], {})
        root = decide(proposal, proposal.hypotheses().of_families(families), 1).roots[0]
        true = true.restrict(shape.tree.species)
        sides = [smaller_side(true, x) for x in range(1, len(true))]
        count.update(("splits", s.support >= 0.95, s.species in sides) for s in shape.splits)
        count["roots", root["support"] >= 0.95, root["species"] == sides[0]] += 1
    for kind in ("splits", "roots"):
        for sure in (True, False):
            right, wrong = count[kind, sure, True], count[kind, sure, False]
            yield f"{kind} {'from' if sure else 'below'} 0.95: {right} of {right + wrong} true"
