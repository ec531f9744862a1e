"""Small trees for tests: a short notation, and seeded random ones."""

import re
from random import Random

from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree
from coeval.reading.trees import species_trees
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.gene_species import SpeciesRule

EVENTS = {"S(": SPECIATION, "D(": DUPLICATION, "T(": TRANSFER}

ALGORITHM_2_FAILS = "T(T(C, >T(B, >S(C,A))), >A)"
THEOREM_FAILS = "S(A, B, T(C, >T(A, >S(B,C))))"
ONE_OF_THREE = "S(S(T(A, >T(D, >S(A,C))), B), D)"
TWO_SHAPES = "D(S(S(A,B),C), S(S(A,C),B))"


def genes(text):
    """``S(A, T(B, >x))``: S, D and T are events, ``>`` marks a transfer edge, x is a loss."""
    draft, above, moved, count = Draft(), -1, False, 0
    for token in re.findall(r"[SDT]\(|\w+|[>)]", text):
        if token == ">":
            moved = True
            continue
        if token == ")":
            above = draft.parent[above]
        elif token in EVENTS:
            above = draft.add(above, EVENTS[token], moved)
        elif token == "x":
            draft.add(above, LOSS, moved, "loss")
        else:
            count += 1
            draft.add(above, GENE, moved, f"{token.lower()}{count}", token)
        moved = False
    return draft.finish(SpeciesRule())


def species(text):
    return species_trees.from_newick(text).undated()


def clades(tree):
    return {frozenset(tree.species_below(x)) for x in range(len(tree))}


def random_species_tree(random, names, polytomies=0.0):
    """Its times are a random order of the speciations."""
    children, roots = [[] for _ in names], list(range(len(names)))
    while len(roots) > 1:
        random.shuffle(roots)
        take = 3 if len(roots) > 2 and random.random() < polytomies else 2
        children.append(roots[:take])
        roots[:take] = [len(children) - 1]
    order, parent = renumber(children, roots[0])
    name = [names[x] if x < len(names) else "" for x in order]
    return SpeciesTree(parent, name, [-max(0, x - len(names) + 1) for x in order])


def random_genes(random, names="ABCDE", size=9, paper=False, binary=False):
    """Mostly free of label conflicts, so that the other statuses are common.

    With ``paper``, the tree meets O1 to O3.
    """
    if random.random() < 0.5:
        return undated_history(random, random_species_tree(random, names), size, paper)
    pool = []
    for _ in range(random.randint(2, size)):
        lost = not paper and random.random() < 0.12
        name = random.choice(names)
        pool.append(("x", set()) if lost else (name, {name}))
    while len(pool) > 1:
        random.shuffle(pool)
        degree = random.choices(
            (1, 2, 3, 4), (0 if paper else 1, 14, 0 if binary else 4, 0 if binary else 1)
        )[0]
        below, pool = pool[:degree], pool[degree:]
        zones = [zone for _, zone in below]
        apart = sum(map(len, zones)) == len(set().union(*zones))
        careless = not paper and random.random() < 0.04
        event = random.choice("SSTT") if apart or careless else "D"
        moved = [not paper and random.random() < 0.07 for _ in below]
        if event == "T":
            moved = [i == 1 or (i > 1 and random.random() < 0.5) for i in range(len(below))]
        parts = (">" * m + text for m, (text, _) in zip(moved, below, strict=True))
        zone = set().union(*(z for m, z in zip(moved, zones, strict=True) if not m))
        pool.append((f"{event}({','.join(parts)})", zone))
    return genes(pool[0][0])


def undated_history(random, tree, size, paper=False):
    return genes(undated_text(random, tree, size, paper))


def undated_text(random, tree, size, paper=False):
    """A family that fits a species tree's shape, with transfers that take no heed of time."""

    def grow(x, budget):
        below = tree.children[x]
        others = [y for y in range(len(tree)) if tree.lca(x, y) not in (x, y)]
        if budget < 2:
            return tree.name[random.choice([y for y in range(x, tree.end[x]) if tree.is_leaf(y)])]
        draw, share = random.random(), random.randint(1, budget - 1)
        if others and draw < (0.4 if below else 0.9):
            share = random.randint(1, share)
            stays = "x" if not paper and random.random() < 0.2 else grow(x, share)
            y = min(random.choices(others, k=2), key=tree.is_leaf)
            return f"T({stays},>{grow(y, budget - share)})"
        if below and draw < 0.92:
            return f"S({grow(below[0], share)},{grow(below[1], budget - share)})"
        return f"D({grow(x, share)},{grow(x, budget - share)})"

    return grow(0, size)


def seeded(count, seed=0):
    return (Random(f"{seed} {i}") for i in range(count))
