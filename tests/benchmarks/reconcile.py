"""Histories for plain gene trees: their errors, and what they cost."""

import gzip
import re
import time
from collections import Counter
from dataclasses import replace
from random import Random
from statistics import mean, median
from types import SimpleNamespace

from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.io.newick_writer import write_topology
from coeval.reading.plain.families import read_plain
from coeval.reading.trees.species_trees import from_newick
from coeval.settings import load_settings
from tests.analysis.dating.scoring import scores
from tests.benchmarks.workflow import costs
from tests.conftest import shared, table, unpack
from tests.plain_sets import Design, PlainSet, collapsed, errors, reconciled, resolved, thinned

SETS = ("plain-birth-death", ""), ("plain-sequences", "best"), ("plain-sequences", "bootstraps")
ONE_ANSWER = {
    "reconcile": True,
    "time_consistent": True,
    "by_family": True,
    "least_resolved": False,
}


def true_tree(name):
    return shared(f"data/expected/{name}.dates.nwk")


def truth_of(name):
    rows = table(
        gzip.decompress(shared(f"data/expected/{name}.content.tsv.gz").read_bytes()).decode()
    )
    return Counter((r["kind"], r["family"], frozenset(r["species"].split(","))) for r in rows)


def counts_in(outdir):
    clade = {
        r["branch"]: frozenset(r["species"].split(",")) for r in table(outdir / "branches.tsv")
    }
    found = Counter()
    for row in table(outdir / "family_branches.tsv"):
        found["copy", row["family"], clade[row["branch"]]] = float(row["speciations"])
        found["gain", row["family"], clade[row["branch"]]] = float(row["transfers_in"])
    return found


def shown(pair):
    return f"{pair[0]:.4f} and {pair[1]:.3f}"


def on_shared_sets(folder):
    """errors in copies and gains, and the share of pairs of speciations in their true order"""
    for number, (name, part) in enumerate(SETS):
        keys = {"input": unpack(name, folder) / part, "species_tree": true_tree(name)}
        costs(folder, **keys, **ONE_ANSWER, outdir=(outdir := folder / f"results{number}"))
        ranked = from_newick((outdir / "dating/species_tree.nwk").read_text())
        dates = SimpleNamespace(tree=ranked, pairs=(), constraints=())
        right = scores(dates, from_newick(true_tree(name).read_text()))[0]
        found = errors(counts_in(outdir), truth_of(name))
        yield f"{name} {part}: {shown(found)}; pairs {right:.3f}"


def weak_and_incomplete(folder):
    """errors with weak edges collapsed, and with a third of the genomes halved"""
    keys = {"input": str(unpack("plain-sequences", folder) / "best"), "reconcile": True}
    real = list(read_plain(load_settings(keys | {"species_tree": true_tree("plain-sequences")})))
    sets = {"plain-sequences": [(real, real[0].named_tree, truth_of("plain-sequences"))]}
    simulated = [PlainSet(Design(supports=True, errors=0.2, seed=seed)) for seed in range(11, 17)]
    sets["six simulations"] = [(s.families(), s.species_tree, s.truth()) for s in simulated]
    for name, runs in sets.items():
        found = [_variants(*run) for run in runs]
        for variant in found[0]:
            means = [mean(each[variant][kind] for each in found) for kind in (0, 1)]
            yield f"{name}, {variant}: {shown(means)}"


def _variants(families, tree, truth):
    random, shares = Random(1), dict.fromkeys(sorted(tree.species)[::3], 0.5)
    weak = [replace(family, tree=collapsed(family.tree, 0.8)) for family in families]
    chosen = [replace(family, tree=resolved(family.tree, random)) for family in weak]
    thin = [*filter(None, (thinned(family, shares, random) for family in families))]
    variants = {
        "as they are": (families, {}),
        "collapsed": (weak, {}),
        "resolved at random": (chosen, {}),
    }
    variants |= {"thinned": (thin, {}), "thinned, with the table": (thin, shares)}
    return {k: errors(reconciled(x, tree, given), truth) for k, (x, given) in variants.items()}


def growth(_folder):
    """what ten times the families, the genes or the species cost in fitting and drawing"""
    base = PlainSet(Design(species=20, families=200))
    families, tree = base.families(), base.species_tree.undated()
    more = PlainSet(Design(species=20, families=2000))
    relatives = "((((X,aX),bX),(cX,dX)),(((eX,fX),gX),(hX,iX)))".replace("X", r"\g<0>")
    wide = from_newick(re.sub(r"sp\d+", relatives, write_topology(tree))).undated()
    cases = {
        "base": (families, tree),
        "families": (more.families(), more.species_tree.undated()),
        "genes": ([_tenfold(family) for family in families], tree),
        "species": (families, wide),
    }
    rounds = [{name: _seconds(*case) for name, case in cases.items()} for _ in range(3)]
    for name in list(cases)[1:]:
        yield f"{name}: {median(taken[name] / taken['base'] for taken in rounds):.1f}"


def _tenfold(family):
    """Ten copies of the tree, joined in a chain."""
    tree, parent, gene = family.tree, [], []
    for copy in range(10):
        link = len(parent)
        parent += [
            link - len(tree) - 1 if copy else -1,
            *(link + 1 + above for above in tree.parent),
        ]
        gene += [-1, *(g + copy * len(family.genes) if g >= 0 else -1 for g in tree.gene)]
    shape = type(tree).of(parent, gene, [None] * len(parent))
    return replace(family, genes=family.genes * 10, species=family.species * 10, tree=shape)


def _seconds(families, tree):
    start = time.process_time()
    reconciler = Reconciler(fit_model(families, tree, {}, 1), tree, 50, 1)
    for family in families:
        reconciler.draw(family)
    return time.process_time() - start


def of_many_families(folder):
    """coeval reconcile on 5,000 and on 50,000 simulated families of 50 species"""
    seconds = []
    for families in (50, 5000, 50_000):  # the first run compiles
        PlainSet(Design(species=50, families=families, sampled=1)).write(
            own := folder / str(families)
        )
        start = time.perf_counter()
        cpu, peak = costs(own, input="in", species_tree="species.nwk", **ONE_ANSWER)
        seconds.append(time.perf_counter() - start)
        yield f"{families}: {seconds[-1]:.0f} s, {cpu.total():.0f} CPU s"
        yield f"  largest job in MB: {peak.most_common(1)[0]}"
    yield f"ratio {seconds[2] / seconds[1]:.1f}"
