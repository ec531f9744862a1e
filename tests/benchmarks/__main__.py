import gc
import os
import platform
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import (
    dating,
    genes,
    reconcile,
    release,
    repair,
    solver,
    species_tree,
    workflow,
)

PARTS = {
    "peers": solver.against_peers,
    "genes": solver.growth_with_genes,
    "growth": solver.growth_in_hard_places,
    "extras": solver.cost_of_extras,
    "workflow": workflow.against_ete3,
    "samples": workflow.on_samples,
    "million": workflow.million,
    "genome": workflow.genome,
    "dating": dating.on_ale,
    "dating-simulated": dating.on_simulations,
    "dating-time": dating.against_ete3,
    "dating-large": dating.of_many_species,
    "reconcile": reconcile.on_shared_sets,
    "reconcile-genomes": reconcile.on_whole_genomes,
    "reconcile-dl": reconcile.without_transfers,
    "reconcile-singles": reconcile.of_single_genes,
    "reconcile-weak": reconcile.weak_and_incomplete,
    "reconcile-growth": reconcile.growth,
    "reconcile-large": reconcile.of_many_families,
    "genes-truth": genes.on_whole_genomes,
    "genes-highways": genes.highways,
    "genes-cost": genes.cost,
    "release-reconcile": release.one_answer,
    "release-species": release.inferring,
    "release-audit": release.audit,
    "species": species_tree.on_shared_sets,
    "species-large": species_tree.of_many_species,
    "species-supports": species_tree.calibration,
    "repair": repair.against_ete3,
    "repair-shortcut": repair.shortcut,
}

print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
for name in sys.argv[1:] or PARTS:
    gc.collect()
    print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for line in PARTS[name](Path(folder)):
            print(f"  {line}", flush=True)
