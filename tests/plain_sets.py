"""Simulated plain gene trees, with the truth that they came from."""

from collections import Counter
from dataclasses import dataclass, replace
from random import Random

from coeval.analysis.branches import counts_of
from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.io import newick_writer
from coeval.model.family import Naming
from coeval.model.gene_tree import GENE, SPECIATION
from coeval.model.plain import PlainFamily, Unrooted
from coeval.model.preorder import renumber
from coeval.simulate.history import Rates, Simulator, yule_tree


@dataclass(frozen=True)
class Design:
    species: int = 24
    families: int = 150
    rates: Rates = Rates(0.3, 0.8, 0.9)  # noqa: RUF009 - frozen
    sampled: float = 0.3
    """The share of the living species that we see."""
    from_root: float = 0.6
    errors: float = 0.1
    """The share of inner edges that an interchange has made wrong."""
    supports: bool = False
    """Whether edges have a support, which is low on most wrong ones."""
    seed: int = 1
    lengths: bool = False
    """Whether edges have lengths, from a relaxed clock."""
    fast_clade: float = 1
    """How many times faster one clade evolves."""
    reduced_clade: float = 1
    """The share of its genes that one clade keeps."""
    patchy: bool = False
    """Whether each species lacks a share of its genes, of up to four fifths."""
    least_genes: int = 4


class PlainSet:
    def __init__(self, design):
        self.design, random = design, Random(design.seed)
        self._whole = yule_tree(round(design.species / design.sampled), random)
        names = random.sample(sorted(self._whole.species), design.species)
        self.species_tree = self._whole.restrict(names)
        self._kept = {x: i for i, x in enumerate(self._whole.spanning(names))}
        self._branch = dict(self._kept)  # of the sampled tree, for each branch that is part of one
        for x in reversed(range(1, len(self._whole))):
            if x in self._branch:
                self._branch.setdefault(self._whole.parent[x], self._branch[x])
        self.histories, self.trees = {}, {}
        self._noise = noise = Random(f"noise {design.seed}")
        whole, tree = self._whole, self.species_tree
        small = [x for x, size in enumerate(tree.clade_sizes) if 2 <= size <= design.species / 2]
        fast, reduced = (tree.species_below(noise.choice(small or [1])) for _ in range(2))
        self._speed = [
            noise.lognormvariate(0, 0.25)
            * (design.fast_clade if whole.contains(whole.lca_of(fast), x) else 1)
            for x in range(len(whole))
        ]
        self._found = {
            name: (noise.uniform(0.2, 1) if design.patchy else 1)
            * (design.reduced_clade if name in reduced else 1)
            for name in names
        }
        while len(self.trees) < design.families:
            self._add_family(random)

    def _add_family(self, random):
        design, pace = self.design, random.gammavariate(4, 1 / 4)
        rates = Rates(*(pace * rate for rate in vars(design.rates).values()))
        origin = 0 if random.random() < design.from_root else random.randrange(len(self._whole))
        history = Simulator(self._whole, rates).history(random, origin=origin)
        gene = [
            v if event == GENE and history.place[v] in self._kept else -1
            for v, event in enumerate(history.tree.event)
        ]
        for v in filter((-1).__lt__, gene.copy()):
            if self._noise.random() > self._found[self._whole.name[history.place[v]]]:
                gene[v] = -1
        if len(gene) - gene.count(-1) >= design.least_genes:
            name, lengths = f"f{len(self.trees) + 1}", design.lengths and self._lengths(history)
            true = Unrooted.of(history.tree.parent, gene, [None] * len(gene), lengths or None)
            self.histories[name], self.trees[name] = history, self._with_errors(true, random)

    def _lengths(self, history):
        """Time, times the rates of the branch and the family, with noise. Events lie mid-branch."""
        whole, noise, time, lengths = self._whole, self._noise, [], []
        rate = noise.lognormvariate(-1, 0.5)
        for above, event, x in zip(
            history.tree.parent, history.tree.event, history.place, strict=True
        ):
            start = max(whole.time[max(whole.parent[x], 0)], time[above] if time else 0)
            time.append(
                whole.time[x] if event in (GENE, SPECIATION) else (start + whole.time[x]) / 2
            )
            elapsed = max(time[-1] - time[above], 0.002)
            lengths.append(elapsed * rate * self._speed[x] * noise.lognormvariate(0, 0.3))
        return lengths

    def _with_errors(self, tree, random):
        children, support = [*map(list, tree.children)], [None] * len(tree)
        for v in reversed(range(1, len(tree))):
            is_wrong = children[v] and len(tree) > 4 and random.random() < self.design.errors
            if is_wrong:
                below, beside = children[v], children[tree.parent[v]]
                i, j = (
                    random.randrange(2),
                    random.choice([j for j, c in enumerate(beside) if c != v]),
                )
                below[i], beside[j] = beside[j], below[i]
            if children[v] and self.design.supports:
                support[v] = random.betavariate(*((3, 3) if is_wrong else (6, 0.6)))
        return replace(tree, support=support).rewired(children)

    def newick(self, family, tree=None):
        tree, names = tree or self.trees[family], self.histories[family].tree.name
        labels = [
            names[gene] if gene >= 0 else "" if support is None else f"{100 * support:.0f}"
            for gene, support in zip(tree.gene, tree.support, strict=True)
        ]
        if tree.length:
            labels = [f"{text}:{x:.6f}" for text, x in zip(labels, tree.length, strict=True)]
        return newick_writer.write(tree.parent, labels)

    def plain(self, family, tree=None):
        """As it would be read from its file."""
        tree, genes = tree or self.trees[family], self.histories[family].tree
        vertices = [v for v in tree.gene if v >= 0]
        number = {v: i for i, v in enumerate(vertices)}
        return PlainFamily(
            f"{family}.nwk",
            1,
            Naming(family),
            tuple(genes.name[v] for v in vertices),
            tuple(genes.species_names[genes.species[v]] for v in vertices),
            replace(tree, gene=[number.get(v, -1) for v in tree.gene]),
            trees=1,
        )

    def families(self):
        return [self.plain(family) for family in self.trees]

    def write(self, folder):
        """The gene trees go to ``in``, and the true species tree with its dates beside it."""
        (folder / "in").mkdir(parents=True)
        for family in self.trees:
            (folder / "in" / f"{family}.nwk").write_text(self.newick(family) + "\n")
        (folder / "species.nwk").write_text(newick_writer.write_dated(self.species_tree) + "\n")

    def truth(self):
        """The ancestors' copies that left a sampled gene, and the transfers that brought one."""
        counts, on = Counter(), self.species_tree
        for family, history in self.histories.items():
            tree, place = history.tree, history.place
            lives = [e == GENE and x in self._kept for e, x in zip(tree.event, place, strict=True)]
            for v in reversed(range(len(tree))):
                if not lives[v]:
                    continue
                lives[max(tree.parent[v], 0)] = True
                clade = place[v] in self._branch and frozenset(
                    on.species_below(self._branch[place[v]])
                )
                if tree.event[v] == SPECIATION and place[v] in self._kept:
                    counts["copy", family, clade] += 1
                if tree.transferred[v] and clade:
                    counts["gain", family, clade] += 1
        return counts


def collapsed(tree, below):
    """Without the edges that have less support than this."""
    children = [*map(list, tree.children)]
    for v in reversed(range(1, len(tree))):
        if children[v] and (tree.support[v] or 0) < below:
            children[tree.parent[v]].remove(v)
            children[tree.parent[v]] += children[v]
    return tree.rewired(children)


def resolved(tree, random):
    """With each polytomy resolved at random, by edges that have no support."""
    children = [*map(list, tree.children)]
    for v in range(len(tree)):
        while len(children[v]) > 2 + (v == 0):
            random.shuffle(children[v])
            children.append(children[v][:2])
            children[v][:2] = [len(children) - 1]
    order, parent = renumber(children)
    gene, support = ([*x, *[y] * len(order)] for x, y in ((tree.gene, -1), (tree.support, None)))
    return Unrooted(parent, [gene[v] for v in order], [support[v] for v in order])


def thinned(family, shares, random):
    """With the genes that sequencing found, or None if there is none."""
    kept = [i for i, s in enumerate(family.species) if random.random() < shares.get(s, 1)]
    tree, number = family.tree, {old: i for i, old in enumerate(kept)}
    if not kept:
        return None
    shape = Unrooted.of(tree.parent, [number.get(gene, -1) for gene in tree.gene], tree.support)
    genes, species = (tuple(names[i] for i in kept) for names in (family.genes, family.species))
    return replace(family, genes=genes, species=species, tree=shape)


def reconciled(families, tree, completeness=None, samples=50, transfers=True):
    """The mean copies and gains, by the keys of ``PlainSet.truth``."""
    on, counts = tree.undated(), Counter()
    reconciler = Reconciler(
        fit_model(families, on, Assumptions(completeness or {}, transfers), 1), on, samples, 1
    )
    clade = [frozenset(on.species_below(x)) for x in range(len(on))]
    for family in reconciler.families(families):
        for x, row in enumerate(counts_of(family).branches):
            counts["copy", family.naming.name, clade[x]] = row.speciations
            counts["gain", family.naming.name, clade[x]] = row.transfers_in
    return counts


def errors(found, truth, kinds=("copy", "gain")):
    """For copies and for gains: the squared error, over that of saying 0 everywhere."""
    return [
        sum((found[key] - truth[key]) ** 2 for key in {*found, *truth} if key[0] == kind)
        / sum(count**2 for key, count in truth.items() if key[0] == kind)
        for kind in kinds
    ]
