"""genes.tsv and gene_trees.tsv, a consensus tree as NHX, and the table of pairs of genes."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from coeval.analysis.consensus import Consensus
from coeval.analysis.genes import HOMOLOGY, GeneStory, gene_stories, homology
from coeval.io import newick_writer, tsv
from coeval.model.gene_family import GeneFamily, once_if_shared
from coeval.model.gene_tree import EVENT_NAMES
from coeval.results.run import Run
from coeval.results.stored_families import stored_families

GENE_COLUMNS = ["family", "gene", "species", *GeneStory._fields]
TREE_COLUMNS = ["family", "newick"]
PAIR_COLUMNS = ["family", "gene1", "species1", "gene2", "species2", *HOMOLOGY]
_BREAKS_NHX = re.compile(r"""[\s:;,=()\[\]'"]""")
_number = lru_cache(maxsize=4096)(tsv.cell)


class GeneLines(NamedTuple):
    """The text of one family in both tables. It is blank if its genes cannot be told apart."""

    key: tuple[str, int]
    genes: str
    tree: str


def gene_lines(run: Run, batch: str, repaired: bool) -> Iterator[GeneLines]:
    stories_of, text = once_if_shared(gene_stories), lru_cache(maxsize=8192)(tsv.lone_cell)
    for stored in stored_families(run, batch, repaired):
        family, name = stored.family, tsv.lone_cell(stored.name)
        if family.has_namesakes:
            yield GeneLines(family.key, "", "")
        elif (consensus := stored.consensus()) is not None:
            branches, lines = stored.branch_names(run.about.tree), []
            for gene, species, story in zip(
                family.genes, family.species, stories_of(family), strict=True
            ):
                arrival, donor, clade = (
                    "" if x is None else text(branches[x])
                    for x in (story.arrival, story.donor, story.donor_clade)
                )
                lines.append(
                    f"{name}\t{tsv.lone_cell(gene)}\t{text(species)}\t{_number(story.transferred)}\t"
                    f"{_number(story.duplicated)}\t{arrival}\t{_number(story.arrival_share)}\t"
                    f"{donor}\t{_number(story.donor_share)}\t{clade}\n"
                )
            newick = tsv.joined([consensus_nhx(consensus, family, branches)])
            yield GeneLines(family.key, "".join(lines), f"{name}\t{newick}\n")


def consensus_nhx(tree: Consensus, family: GeneFamily, branches: Sequence[str]) -> str:
    """A consensus tree as NHX. An inner node's label is its support, which the tag B repeats."""
    labels = []
    for v, gene in enumerate(tree.gene):
        length = tree.length[v] if tree.length else None
        edge = "" if length is None else f":{length:.6g}"
        if gene >= 0:
            name = newick_writer.quote(family.genes[gene] or family.species[gene])
            labels.append(f"{name}{edge}[&&NHX:S={_tag(family.species[gene])}]")
            continue
        tags = f"B={_number(tree.support[v])}"
        if (event := tree.event[v]) is not None:
            tags += f":event={EVENT_NAMES[event]}:event_share={_number(tree.event_share[v])}"
        if (x := tree.branch[v]) is not None:
            tags += f":branch={_tag(branches[x])}:branch_share={_number(tree.branch_share[v])}"
        labels.append(f"{_number(tree.support[v])}{edge}[&&NHX:{tags}]")
    return newick_writer.write(tree.parent, labels)


@lru_cache(maxsize=8192)
def _tag(name: str) -> str:
    """NHX has no quotes that all viewers read, so what would break it becomes an underscore."""
    return _BREAKS_NHX.sub("_", name)


def pair_rows(name: str, family: GeneFamily) -> Iterator[list[object]]:
    shares, genes, species = homology(family), family.genes, family.species
    for i, j in combinations(range(len(genes)), 2):
        yield [name, genes[i], species[i], genes[j], species[j], *shares[:, i, j].tolist()]
