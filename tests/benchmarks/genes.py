"""How right the stories of genes, the consensus trees and the highways are, and what they cost."""

from collections import Counter
from dataclasses import replace
from random import Random
from statistics import median

from ete3 import Tree

from coeval.analysis.branches import by_branch
from coeval.analysis.dating.dates import order_speciations
from coeval.analysis.dating.evidence import count_transfers, gather_evidence
from coeval.analysis.highways import with_highways
from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.analysis.tally import Tally, count_events
from coeval.model.plain import Unrooted
from coeval.model.preorder import renumber
from coeval.settings import load_settings
from coeval.simulate.history import Rates
from tests.benchmarks.reconcile import ONE_ANSWER
from tests.benchmarks.workflow import costs
from tests.conftest import table, unpack
from tests.plain_sets import Design, PlainSet


def _bipartitions(newick):
    tree = Tree(newick, format=1)
    everyone = frozenset(tree.get_leaf_names())
    clades = map(frozenset, tree.get_cached_content(store_attr="name").values())
    return {frozenset({x, everyone - x}) for x in clades if 1 < len(x) < len(everyone) - 1}


def on_whole_genomes(folder):
    """with the true tree: transferred genes, their donors, and the consensus trees"""
    for name in ("few-transfers", "many-transfers"):
        given, outdir = unpack("whole-genomes", folder) / name, folder / name
        keys = {"species_tree": given / "species.nwk", "gene_table": given / "genes.tsv"}
        costs(folder, input=given / "trees", **keys, **ONE_ANSWER, outdir=outdir)
        clade = {r["branch"]: {*r["species"].split(",")} for r in table(outdir / "branches.tsv")}
        truth, count = {r["gene"]: r for r in table(given / "truth/arrivals.tsv")}, Counter()
        for row in table(outdir / "genes.tsv"):
            true = truth.get(row["gene"])
            if true and (share := float(row["transferred"])) >= 0.5:
                is_true = true["recipient"] == row["species"]
                count["transferred from 0.9" if share >= 0.9 else "from 0.5 to 0.9", is_true] += 1
                if is_true and share >= 0.9 and true["donor"]:
                    donor = {*true["donor"].split(",")}
                    count["donor", donor == clade[row["donor"]]] += 1
                    count["donor's clade", donor <= clade[row["donor_clade"]]] += 1
        yield name
        for kind in dict.fromkeys(kind for kind, _ in count):
            right, total = count[kind, True], count[kind, True] + count[kind, False]
            yield f"  {kind}: {right} of {total} true ({right / total:.0%})"
        consensus = {r["family"]: r["newick"] for r in table(outdir / "gene_trees.tsv")}
        wrong = Counter()
        for family, newick in map(str.split, (given / "truth/trees.tsv").read_text().splitlines()):
            if (path := given / f"trees/{family}.nwk").exists():
                true = _bipartitions(newick)
                for kind, text in ("input", path.read_text()), ("consensus", consensus[family]):
                    own = _bipartitions(text)
                    wrong.update(
                        {f"{kind} false": len(own - true), f"{kind} missed": len(true - own)}
                    )
        yield f"  splits: {dict(wrong)}"


def _planted(family, donor, recipient):
    """With a gene of the recipient as the sister of one of the donor."""
    tree = family.tree
    v = tree.gene.index(family.species.index(donor))
    children = [*map(list, tree.children), [], []]
    children[v], gene = [len(tree), len(tree) + 1], [*tree.gene, tree.gene[v], len(family.genes)]
    gene[v] = -1
    order, parent = renumber(children)
    planted = Unrooted(parent, [gene[x] for x in order], [None] * len(order))
    return replace(
        family, genes=(*family.genes, "new"), species=(*family.species, recipient), tree=planted
    )


def _highways(families, tree):
    fit = fit_model(families, tree, Assumptions(), 1)
    evidence = gather_evidence(
        tree, count_transfers(Reconciler(fit, tree, 50, 1).for_dating(families))
    )
    order = order_speciations(evidence, load_settings({"dating_sweeps": 500})).tree
    drawn = Reconciler(fit, order, 50, 1).families(families)
    counts = with_highways(by_branch(order, [Tally(order, 50, count_events(x)) for x in drawn]))
    return [(row.donor, row.recipient) for row in counts.transfers if row.is_highway]


def _planting(transfer_rates):
    false, others, found = 0, 0, Counter()
    for seed in range(12):
        random = Random(seed)
        rates = Rates(0.3, random.uniform(*transfer_rates), 0.8)
        simulated = PlainSet(
            Design(random.choice([12, 24]), 200, rates, random.choice([0.3, 1]), seed=seed)
        )
        families, tree = simulated.families(), simulated.species_tree.undated()
        false += bool(_highways(families, tree))
        route = tuple(random.choice(tree.species_below(side)) for side in tree.children[0])
        for i in [i for i, x in enumerate(families) if route[0] in x.species][:15]:
            families[i] = _planted(families[i], *route)
        routes = _highways(families, tree)
        found[len(tree.species), route in routes] += 1
        others += len({*routes} - {route})
    yield f"{false} of 12 have a false highway"
    for species in (12, 24):
        yield f"{species} species: {found[species, True]} found, {found[species, False]} missed"
    yield f"{others} other highways beside the planted ones"


def highways(_folder):
    """in simulations of 200 families: highways without any, and with a route planted in 15"""
    for name, rates in ("few transfers", (0.05, 0.3)), ("many transfers", (0.3, 1.2)):
        yield f"{name}: {'; '.join(_planting(rates))}"


def cost(folder):
    """CPU time of coeval reconcile on plain-orthofinder-fungi, without and with by_gene"""
    fungi = unpack("plain-orthofinder-fungi", folder)
    keys = {
        "input": fungi / "trees",
        "species_map": fungi / "map.txt",
        "species_tree": fungi / "species.nwk",
    }
    for samples in (50, 200):
        cpu = {False: [], True: []}
        for number, by_gene in enumerate([False, True] * 3):
            config = ONE_ANSWER | {"by_gene": by_gene, "samples": samples}
            cpu[by_gene].append(
                costs(folder, **keys, **config, outdir=f"out{samples}_{number}")[0].total()
            )
        without, with_it = map(median, cpu.values())
        yield f"{samples} samples: {without:.1f} and {with_it:.1f} s; {with_it / without:.2f}"
