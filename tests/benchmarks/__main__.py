import gc
import os
import platform
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import dating, repair, solver, workflow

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
