"""Which part of a gene tree a conflict is about."""

from dataclasses import dataclass, field

from coeval.model.gene_tree import GENE, GeneTree
from coeval.model.verdict import Fact, Status, Verdict
from coeval.phrases import counted, listing
from coeval.present.words.steps import meeting
from coeval.results.messages.facts import sides
from coeval.results.messages.names import Names

_SMALL = 30
"""A tree of so few vertices is drawn whole."""
_MOST_ROWS = 48
_MOST_MARKED = 20


@dataclass
class Outline:
    """The part of a gene tree to draw for a conflict, and the marks to put on it."""

    children: dict[int, list[int]] = field(default_factory=dict)
    """The vertices to draw, in preorder. One that has no children here is drawn collapsed."""
    involved: set[int] = field(default_factory=set)
    """The lower ends of the edges that the proof follows."""
    witnesses: set[int] = field(default_factory=set)
    badges: dict[int, list[str]] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)
    """What each badge means."""

    def mark(self, tree: GeneTree, v: int, genes: list[int], badge: str, note: str) -> None:
        self.badges.setdefault(v, []).append(badge)
        self.notes.append((badge, note))
        self.witnesses.update(genes)
        for gene in genes:
            self.follow(tree, gene, v)

    def follow(self, tree: GeneTree, v: int, top: int) -> None:
        while v > top:
            self.involved.add(v)
            v = tree.parent[v]


def outline(tree: GeneTree, verdict: Verdict) -> Outline:
    found, names = Outline(), Names(tree)
    for number, fact in enumerate(verdict.proof[:_MOST_MARKED], 1):
        genes = [gene for _, gene in sides(fact, names)]
        if fact.vertex is None:
            found.notes.append((str(number), f"the given tree parts {_both(fact)}"))
        elif verdict.status == Status.LABEL_CONFLICT:
            note = f"{fact.then[0]} is on both sides"
            found.mark(tree, fact.vertex, genes, "1", note)
        else:
            verb = "have begun to part" if len(fact.first) > 2 else "are apart"
            note = f"from here on, {listing(sorted(fact.first))} {verb}"
            found.mark(tree, fact.vertex, genes, f"{number}a", note)
            v, genes = meeting(fact, names)
            note = f"here, {listing(fact.then)} are still together"
            found.mark(tree, v, genes, f"{number}b", note)
            found.follow(tree, v, fact.vertex)

    suspects = (verdict.suspects or ())[:_MOST_MARKED]
    wanted = {*found.badges, *found.witnesses, *suspects, *(tree.parent[c] for c in suspects)}
    if len(tree) <= _SMALL:
        found.children = dict(enumerate(tree.children))
        return found
    top = tree.lca(min(wanted), max(wanted))
    spine = tree.with_ancestors(wanted, top)
    opened = {tree.parent[v] for v in spine - {top}}
    shown = {top, *(c for v in opened for c in tree.children[v])}
    if len(shown - opened) > _MOST_ROWS:
        forks = {v for v in opened if sum(c in spine for c in tree.children[v]) > 1}
        shown = {top, *wanted, *forks}
    image = {tree.parent[top]: -1}
    for v in sorted(spine | shown):
        image[v] = v if v in shown else image[tree.parent[v]]
        if v in shown:
            found.children[v] = []
            if v != top:
                found.children[image[tree.parent[v]]].append(v)
    return found


def summary_of(tree: GeneTree, v: int) -> str:
    """A collapsed subtree in a few words."""
    species = [tree.species[u] for u in range(v, tree.end[v]) if tree.event[u] == GENE]
    if not species:
        return "lost"
    names = sorted({tree.species_names[s] for s in species})
    return f"{counted(len(species), 'gene')} of {listing(names, 3)}"


def _both(fact: Fact) -> str:
    return f"{listing(sorted(fact.first))} before {listing(fact.then)}"
