"""The inferred species tree: its errors, how far its supports can be trusted, and its cost."""

from collections import Counter
from dataclasses import replace
from random import Random

from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.species_tree.estimate import decide, propose
from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.analysis.species_tree.topology import infer_topology
from coeval.model.rooting import robinson_foulds, smaller_side
from coeval.simulate.history import Rates
from tests.benchmarks.reconcile import SETS, true_tree
from tests.benchmarks.workflow import costs
from tests.conftest import table, unpack
from tests.plain_sets import Design, PlainSet
from tests.trees import species

INFERRING = "topology", "root_likelihoods", "species"
KINDS = {
    "ordinary": {},
    "young families": {"from_root": 0.15},
    "a reduced clade": {"reduced_clade": 0.3},
    "a fast clade": {"fast_clade": 3, "lengths": True},
    "patchy sampling": {"patchy": True},
}


def _run(folder, source, true):
    outdir = folder / f"results{len(list(folder.glob('results*')))}"
    cpu, peak = costs(folder, input=source, reconcile=True, outdir=outdir)
    missed = robinson_foulds(species((outdir / "species/species_tree.nwk").read_text()), true) // 2
    roots, side = table(outdir / "species/roots.tsv"), ",".join(smaller_side(true, 1))
    ranks = (f"{i}, support {r['support']}" for i, r in enumerate(roots, 1) if r["species"] == side)
    yield f"{missed} of {len(true.species) - 3} splits missed"
    figures = {row["quantity"]: row["value"] for row in table(outdir / "species/summary.tsv")}
    yield f"  the root is {figures['root']}; the true one's rank: {next(ranks, 'none')}"
    inferring = sum(cpu[rule] for rule in INFERRING)
    yield f"  inferring {inferring:.0f} CPU s, the rest {cpu.total() - inferring:.0f}"
    yield f"  largest job in MB: {peak.most_common(1)[0]}"


def on_shared_sets(folder):
    """whole runs without a species tree"""
    for name, part in (*SETS, ("plain-fungi", "")):
        yield f"{name} {part}"
        yield from _run(folder, unpack(name, folder) / part, species(true_tree(name).read_text()))
    for name in ("few-transfers", "many-transfers"):
        yield name
        given = unpack("whole-genomes", folder) / name
        yield from _run(folder, given / "trees", species((given / "species.nwk").read_text()))


def of_many_species(folder):
    """200 families of 200 species, and 60 of 1,000"""
    for count, families in (200, 200), (1000, 60):
        design = Design(count, families, Rates(0.2, 0.3, 0.5), sampled=1, from_root=0.8)
        (simulated := PlainSet(design)).write(folder / str(count))
        yield from _run(folder, folder / f"{count}/in", simulated.species_tree)


def _design(seed):
    random = Random(seed)
    design = Design(
        species=random.choice([8, 16, 24, 40]),
        families=random.choice([50, 150, 400]),
        rates=Rates(*(random.uniform(0.05, most) for most in (0.6, 1.2, 1.2))),
        sampled=random.choice([0.3, 1]),
        from_root=random.choice([0.6, 1]),
        errors=random.choice([0, 0.1, 0.25]),
        supports=random.random() < 0.5,
        lengths=random.random() < 0.8,
        seed=seed,
    )
    kind = [*KINDS][seed % len(KINDS)]
    return kind, replace(design, **KINDS[kind])


def calibration(_folder):
    """in 100 simulations of varied difficulty, how often sure splits and settled roots are true"""
    count = Counter()
    for kind, design in map(_design, range(1000, 1100)):
        simulated = PlainSet(design)
        families = simulated.families()
        topology = infer_topology(families.copy, 1)
        proposal = propose(families.copy, topology, SpeciesTask(True, True), (), [], Assumptions())
        found = decide(proposal, proposal.hypotheses().of_families(families), families.copy, 1)
        true = simulated.species_tree.restrict(topology.tree.species)
        sides = [smaller_side(true, x) for x in range(1, len(true))]
        for split in topology.splits:
            count[
                f"splits {'from' if split.support >= 0.95 else 'below'} 0.95",
                split.species in sides,
            ] += 1
        is_true = found.rooting.taken.species == sides[0]
        count.update((f"{found.root_status} roots, {x}", is_true) for x in (kind, "all"))
        if found.roots[0].support >= 0.95:
            count["roots of support 0.95", found.roots[0].species == sides[0]] += 1
        au_p = next((row.au_p for row in found.roots if row.species == sides[0]), None)
        count["true root kept by the AU test at 0.05", (au_p or 0) >= 0.05] += 1
    for name in sorted({name for name, _ in count}):
        yield f"{name}: {count[name, True]} of {count[name, True] + count[name, False]} true"
