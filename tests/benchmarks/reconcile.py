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
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.io.newick_writer import write_topology
from coeval.reading.plain.families import read_plain
from coeval.reading.trees.species_trees import from_newick
from coeval.settings import load_settings
from coeval.simulate.history import Rates
from tests.analysis.dating.scoring import scores
from tests.benchmarks.workflow import costs
from tests.conftest import shared, table, unpack
from tests.plain_sets import Design, PlainSet, collapsed, errors, reconciled, resolved, thinned

SETS = ("plain-birth-death", ""), ("plain-sequences", "best"), ("plain-sequences", "bootstraps")
ONE_ANSWER = {
    "reconcile": True,
    "time_consistent": True,
    "by_family": True,
    "by_gene": True,
    "least_resolved": False,
}


def true_tree(name):
    return shared(f"data/expected/{name}.dates.nwk")


def truth_of(name):
    rows = table(
        gzip.decompress(shared(f"data/expected/{name}.content.tsv.gz").read_bytes()).decode()
    )
    return Counter((r["kind"], r["family"], frozenset(r["species"].split(","))) for r in rows)


def counts_in(outdir, with_origins=False):
    clade = {
        r["branch"]: frozenset(r["species"].split(",")) for r in table(outdir / "branches.tsv")
    }
    found = Counter()
    for row in table(outdir / "family_branches.tsv"):
        found["copy", row["family"], clade[row["branch"]]] = float(row["speciations"])
        origins = float(row["originations"]) if with_origins else 0
        found["gain", row["family"], clade[row["branch"]]] = float(row["transfers_in"]) + origins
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
    reconciler = Reconciler(fit_model(families, tree, Assumptions(), 1), tree, 50, 1)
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


def on_whole_genomes(folder):
    """errors over all families with the gene table, origins counted as gains; the root's genes"""
    for name in ("few-transfers", "many-transfers"):
        given, outdir = unpack("whole-genomes", folder) / name, folder / name
        keys = {"species_tree": given / "species.nwk", "gene_table": given / "genes.tsv"}
        costs(folder, input=given / "trees", **keys, **ONE_ANSWER, outdir=outdir)
        rows = (line.split() for line in (given / "truth/content.tsv").read_text().splitlines())
        truth = Counter((kind, family, frozenset(x.split(","))) for family, kind, x in rows)
        found, root = counts_in(outdir, with_origins=True), table(outdir / "branches.tsv")[0]
        everyone = frozenset(root["species"].split(","))
        true_root = sum(n for (kind, _, x), n in truth.items() if (kind, x) == ("copy", everyone))
        yield f"{name}: {shown(errors(found, truth))}"
        yield f"  genes at the root: {float(root['copies']):.0f}, in truth {true_root}"


def without_transfers(_folder):
    """errors in copies of the models dl and dtl, in six simulations without transfer"""
    for wrong_edges in (0, 0.1):
        sets = [
            PlainSet(Design(rates=Rates(0.5, 0, 0.7), errors=wrong_edges, seed=s)) for s in range(6)
        ]
        for model, transfers in ("dl", False), ("dtl", True):
            found = [reconciled(x.families(), x.species_tree, transfers=transfers) for x in sets]
            gains = mean(sum(n for key, n in x.items() if key[0] == "gain") for x in found)
            error = mean(
                errors(a, b.truth(), ["copy"])[0] for a, b in zip(found, sets, strict=True)
            )
            yield f"{wrong_edges:.0%} wrong edges, {model}: {error:.4f}; {gains:.0f} transfers"


def of_single_genes(folder):
    """CPU time on plain-fungi, without and with 20,000 families of one gene"""
    trees, tree = unpack("plain-fungi", folder), true_tree("plain-fungi")
    keys, names = (
        {"input": trees, "species_tree": tree},
        sorted(from_newick(tree.read_text()).species),
    )
    rows = [
        f"{family.naming.name}\tg{i}\t{species}"
        for family in read_plain(load_settings(keys | {"reconcile": True}))
        for i, species in enumerate(family.species)
    ]
    rows += (f"single{i}\tg\t{names[i % len(names)]}" for i in range(20_000))
    (folder / "genes.tsv").write_text("\n".join(["family\tgene\tspecies", *rows, ""]))
    cpu = {"none": [], "genes.tsv": []}
    for number, gene_table in enumerate([*cpu] * 3):
        spent, _ = costs(folder, **keys, **ONE_ANSWER, gene_table=gene_table, outdir=f"out{number}")
        cpu[gene_table].append(spent.total())
    without, with_them = map(median, cpu.values())
    yield f"{without:.1f} s and {with_them:.1f} s; ratio {with_them / without:.2f}"
