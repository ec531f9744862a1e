"""What repair costs, and what its shortcut loses."""

import time
from itertools import islice
from random import Random

import psutil

from coeval.analysis.repair.repairer import Repairer
from coeval.model.family import FamilyTree
from coeval.model.repair import Costs
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from tests.benchmarks.workflow import parse_ale, run
from tests.conftest import SHARED, unpack

TRUE_DATES = {"species_tree": SHARED / "data/expected/ale-simphy.dates.nwk", "dates": True}


def _families(**config):
    return (item for item in read_inputs(load_settings(config)) if isinstance(item, FamilyTree))


def against_ete3(folder):
    """what repair adds to a run of ale-simphy on its true dates"""
    name = unpack("ale-simphy", folder).name
    run(folder, outdir="compiled", repair=True)
    yield f"ete3: {(peer := parse_ale(folder / name)):.1f} s"
    for kind in Transfers:
        config = {"input": name, "transfers": kind, "outdir": kind, **TRUE_DATES}
        run(folder, "--until", "aggregate", **config)
        added = run(folder, "--until", "repair_tables", repair=True, **config)[0]
        yield f"{kind}: {added:.1f} s; ratio {added / peer:.2f}"


def shortcut(folder):
    """samples of ale-K00319 in a random order; then the shortcut forced on ale-simphy"""
    large = _families(input=unpack("ale-K00319", folder), species_pattern="^([^-]+)-")
    families = list(islice(large, 10))
    tree, random, dates = families[0].named_tree, Random(1), [0.0]
    for above in tree.parent[1:]:
        dates.append(dates[above] + random.random())
    repairer = Repairer(SpeciesTree(tree.parent, tree.name, dates).ranked(), Costs())
    repairer.repair(families[0], Transfers.DIRECT)
    taken = []
    for family in families:
        start = time.perf_counter()
        repairer.repair(family, Transfers.DIRECT)
        taken.append(time.perf_counter() - start)
    megabytes = psutil.Process().memory_info().rss / 1e6
    yield f"{len(tree.leaf_of)} species: at most {max(taken):.2f} s a sample; {megabytes:.0f} MB"

    families = list(
        islice(_families(input=unpack("ale-simphy", folder), **TRUE_DATES), 0, None, 20)
    )
    order = families[0].named_tree.ranked()
    for kind in Transfers:
        repairers = [Repairer(order, Costs(), *cells) for cells in ((), (300_000,), (20_000,))]
        least, *others = (sum(r.repair(f, kind).cost for f in families) for r in repairers)
        excess = " and ".join(f"{cost / least - 1:.1%}" for cost in others)
        yield f"{len(families)} samples, {kind}, in 300,000 and 20,000 cells: {excess} more"
