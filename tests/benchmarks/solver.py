"""The solver alone."""

import time
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from random import Random
from statistics import median

from coeval.analysis.verdicts import analyse
from coeval.io import newick_writer
from coeval.model.family import FamilyTree
from coeval.pipeline.job import rare_collection
from coeval.reading.families import read_inputs
from coeval.reading.tools import nhx
from coeval.results.rows import checked_row
from coeval.settings import load_settings
from coeval.simulate.history import Rates, Simulator, yule_tree
from coeval.solver.solve import Solver
from tests import trees
from tests.conftest import SHARED, unpack
from tests.reference import paper


def seconds(work, repeats=3):
    """The best of a few runs, with the collector set as in coeval's jobs, for peers too."""
    best = float("inf")
    with rare_collection():
        for _ in range(repeats):
            start = time.perf_counter()
            assert work()
            best = min(best, time.perf_counter() - start)
    return best


def simulated(species, rates, seed=1):
    return Simulator(yule_tree(species, Random(seed)), rates).family(Random(seed))


def scenario(tree):
    """From a copy, so that nothing cached by an earlier repeat is used."""
    return Solver(replace(tree), least_resolved=False).alone.scenario


def against_peers(_):
    """the solver, from a parsed tree to the species tree and both maps"""
    from tralda.datastructures import Tree
    from tralda.supertree import build_supertree

    for seed in (1, 2, 3):
        tree = simulated(100, Rates(0.15, 0.25, 0), seed)
        ours = seconds(lambda tree=tree: scenario(tree), 20)
        theirs = seconds(lambda tree=tree: paper.algorithm_2(tree), 1)
        yield (
            f"100 species, {tree.event.count(0)} genes: {ours * 1e3:.2f} ms; Algorithm 2 "
            f"{theirs:.2f} s; {theirs / ours:,.0f} times faster"
        )

    tree = simulated(1000, Rates(0, 0, 0))
    names = ["" if s < 0 else tree.species_names[s] for s in tree.species]
    profile = [Tree.parse_newick(newick_writer.write(tree.parent, names))]
    ours, theirs = seconds(lambda: scenario(tree), 10), seconds(lambda: build_supertree(profile))
    yield (
        f"1,000 species, no transfers: {ours * 1e3:.1f} ms; tralda {theirs * 1e3:.1f} ms; "
        f"{theirs / ours:.1f} times faster"
    )

    tree = trees.genes(
        f"D({','.join(f'S(S(a{i},b{i}),T(c{i},>S(d{i},e{i})))' for i in range(10))})"
    )
    listing = seconds(lambda: list(islice(Solver(tree).solutions(), 1000)))
    yield f"the first 1,000 solutions on 50 species: {listing:.2f} s"


def balanced(parts, event="S"):
    while len(parts) > 1:
        parts = [f"{event}({','.join(parts[i : i + 2])})" for i in range(0, len(parts), 2)]
    return parts[0]


def caterpillar(parts, event="S"):
    return f"{event}(" * (len(parts) - 1) + parts[0] + "".join(f",{p})" for p in parts[1:])


def transfer_rich(names):
    """Half of all events are transfers, as in a true history."""
    simulator, random = Simulator(yule_tree(len(names), Random(1)), Rates(0, 0, 0)), Random(1)
    dated = simulator.species_tree
    text = [""] * len(dated)
    for x in range(len(dated) - 1, -1, -1):
        below = dated.children[x]
        text[x] = f"S({text[below[0]]},{text[below[1]]})" if below else dated.name[x]
        if x and random.random() < 0.5:
            y = simulator.other_branch(x, (dated.time[dated.parent[x]] + dated.time[x]) / 2, random)
            text[x] = f"T({text[x]},>{dated.name[dated.end[y] - 1]})"
    return text[0]


def shapes(genes):
    """Each has a tenth as many species as genes."""
    names = [f"s{i}" for i in range(genes // 10)]
    rich = transfer_rich(names)
    some = sorted(trees.genes(rich).species_names)
    a, b, c = some[0], some[len(some) // 2], some[-1]
    return {
        "balanced": balanced([balanced(names)] * 10, "D"),
        "caterpillar": caterpillar([caterpillar(names)] * 10, "D"),
        "star": f"D({','.join(['S(' + ','.join(names) + ')'] * 10)})",
        "transfer-rich": f"D({','.join([rich] * 5)})",
        "infeasible": f"D({','.join([rich] * 5)},T({c},>T({b},>S({c},{a})),>{a}))",
    }


def growth_with_genes(_):
    """one family of 1,000, 10,000 and 100,000 genes: verdict, proof, suspects, checker and row"""
    settings = load_settings({})
    sizes = [shapes(genes) for genes in (1000, 10_000, 100_000)]
    for shape in sizes[0]:
        family = [trees.genes(texts[shape]) for texts in sizes]

        def work(tree):
            return checked_row(analyse(FamilyTree("", 1, replace(tree)), settings))

        # The sizes take turns, so that a slow spell of the machine does not fall on one of them.
        rounds = [[seconds(partial(work, tree), 1) for tree in family] for _ in range(7)]
        taken = [median(times) for times in zip(*rounds, strict=True)]
        growth = " and ".join(f"{b / a:.1f}" for a, b in pairwise(taken))
        each = ", ".join(f"{t:.3f}" for t in taken)
        yield f"{shape} ({work(family[-1]).status}): {each} s; times {growth}"


def growth_in_hard_places(folder):
    """from a file to its row: many conflicts, a given caterpillar, species overlap when deep"""

    def cases(size):
        names = [f"s{i}" for i in range(size)]
        ladder, tree = caterpillar(names, "") + ";", folder / f"{size}.nwk"
        tree.write_text(ladder)
        conflicts = [f"S(T(a{i},>T(c{i},>S(a{i},b{i}))),b{i})" for i in range(size // 4)]
        yield "suspects", nhx.write(trees.genes(balanced(conflicts, "D"))), {}
        yield "caterpillar", nhx.write(trees.genes(caterpillar(names))), {"species_tree": tree}
        yield "overlap", ladder, {"species_overlap": True, "species_pattern": r"(s\d{1,2})"}

    def work(settings):
        return [checked_row(analyse(family, settings)) for family in read_inputs(settings)]

    for both in zip(cases(1000), cases(10_000), strict=True):
        jobs = []
        for number, (_, text, config) in enumerate(both):
            (folder / f"{number}.tree").write_text(text)
            jobs.append(
                partial(work, load_settings({"input": folder / f"{number}.tree", **config}))
            )
        rounds = [[seconds(job, 1) for job in jobs] for _ in range(9)]
        small, large = (median(times) for times in zip(*rounds, strict=True))
        (row,) = jobs[1]()
        about = f"{row.status}, {len(row.suspect_rows)} suspects"
        yield f"{both[0][0]} ({about}): {small:.3f}, {large:.3f} s; times {large / small:.1f}"


def cost_of_extras(folder):
    """the verdicts and proofs of the Paramecium set, then with each optional result"""
    if not (SHARED / "data").exists():
        yield "skipped: ../shared/data is absent"
        return
    found = read_inputs(load_settings({"input": unpack("generax-paramecium", folder)}))
    families, taken = list(found), {}
    for key in ("neither", "least_resolved", "suspects"):
        settings = load_settings({name: name == key for name in ("least_resolved", "suspects")})
        taken[key] = seconds(lambda settings=settings: [analyse(f, settings) for f in families], 5)
    base = taken.pop("neither")
    yield f"{base:.2f} s; " + "; ".join(f"{k} adds {t / base - 1:.0%}" for k, t in taken.items())
