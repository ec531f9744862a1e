"""The files in ``genome/``."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import asdict

from coeval.analysis.genome.build import Genome, Key
from coeval.analysis.genome.optimum import opposites
from coeval.io import files, tsv
from coeval.io.newick_writer import write_ranked, write_topology
from coeval.model.family import FamilyTree, Result
from coeval.model.order import Pair, PartialOrder
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Reason, Status, Transfers, TransferSetting
from coeval.reading.given import missing_species
from coeval.results.messages import message
from coeval.results.records import GenomeRecord, GenomeSummary, RankRange
from coeval.results.rows import KEY, Row
from coeval.solver.solve import Solver


class Fate(NamedTuple):
    """A row of families.tsv, after the ``KEY``."""

    kept: bool
    reason: str | None = None
    older: str | None = None
    younger: str | None = None
    clade: str | None = None
    message: str = ""


class RankRow(NamedTuple):
    vertex: str
    rank: float
    earliest: int
    latest: int
    support: float | None
    arbitrary: bool
    species: list[str]


class PairRow(NamedTuple):
    older: str
    younger: str
    weight_for: float
    weight_against: float
    holds: bool


FAMILY_COLUMNS = [*KEY, *Fate._fields]


def write_genome(
    genome: Genome,
    families: Iterable[FamilyTree],
    rows: Mapping[Key, Row],
    transfers: TransferSetting,
    paths: Mapping[str, Path],
) -> GenomeRecord:
    """Writes all the files, and returns what the console and the page show."""
    tree = _named(genome.tree)
    fates = {}
    for family in families:
        key = family.source, family.position
        if not genome.is_kept(key) and rows[key].status == Status.FEASIBLE:
            fates[key] = _contradiction(genome, tree, family, family.transfers_under(transfers))
    family_rows = (
        (
            row.family,
            *key,
            *(
                Fate(True)
                if genome.is_kept(key)
                else fates.get(key) or Fate(False, row.status, message=row.message)
            ),
        )
        for key, row in rows.items()
    )
    ranks = _ranks(genome, tree, rows)
    determined = _determined(tree, ranks, genome.given)
    summary = _summary(genome, rows, ranks, determined)
    files.write_text(paths["tree"], write_ranked(tree) + "\n")
    files.write_text(paths["determined"], write_topology(determined) + "\n")
    files.write_text(paths["constraints"], _constraints(genome, tree, rows))
    tsv.write_cells(paths["families"], FAMILY_COLUMNS, family_rows)
    tsv.write(paths["ranks"], RankRow._fields, ranks)
    tsv.write(paths["pairs"], PairRow._fields, _pairs(genome, tree, rows))
    tsv.write_figures(paths["summary"], {k: x for k, x in asdict(summary).items() if x is not None})
    return GenomeRecord(
        summary, tree, [RankRange(r.earliest, r.latest, r.arbitrary) for r in ranks]
    )


def _named(tree: SpeciesTree) -> SpeciesTree:
    """The user's inner names if all are distinct and plain enough for MaxTiC, else n + rank."""
    inner = [name for x, name in enumerate(tree.name) if not tree.is_leaf(x)]
    plain = all(re.fullmatch(r"\w[\w.-]*", n) and not re.fullmatch(r"\d*\.\d+", n) for n in inner)
    return tree if plain and len(set(tree.name)) == len(tree) else tree.with_rank_names()


def _determined(tree: SpeciesTree, ranks: list[RankRow], given: SpeciesTree | None) -> SpeciesTree:
    """The tree without the clades that no kept family needs and the user did not give."""
    arbitrary = {tree.vertex_of[row.vertex] for row in ranks if row.arbitrary}
    if given is not None:
        arbitrary -= {tree.lca_of(given.species_below(x)) for x in given.speciations}
    return tree.contract(arbitrary)


def _contradiction(
    genome: Genome, tree: SpeciesTree, family: FamilyTree, transfers: Transfers
) -> Fate:
    """Why a family that is feasible alone is not kept."""
    genes, rank, name = family.tree, tree.time, tree.name
    assert genes is not None
    assert rank is not None
    if demand := genome.demands.get((family.source, family.position)):
        x, y = max(demand.pairs, key=lambda pair: rank[pair[0]] - rank[pair[1]])
        text = f"It needs {name[x]} (rank {rank[x]}) to be older than {name[y]} (rank {rank[y]})."
        return Fate(False, "order", name[x], name[y], message=text)
    if problem := missing_species(genes, tree):
        return Fate(False, "species", message=problem)

    solver = Solver(genes, transfers, suspects=False, least_resolved=False)
    own = tree.restrict(genes.species_names)
    verdict = solver.on(own.undated())
    if verdict.status == Status.FEASIBLE:
        verdict = solver.on(own)  # the user's dates are what it contradicts
    facts = {fact.reason: fact for fact in verdict.proof}
    if dated := facts.get(Reason.DATE):
        older, younger = (name[tree.lca_of(species)] for species in (dated.then, dated.first))
        text = f"It needs {older} to be older than {younger}, against the given dates."
        return Fate(False, "order", older, younger, message=text)
    text = message(Result(family, transfers, solver.alone, verdict, own))
    clade = name[tree.lca_of(facts[Reason.GIVEN].then)]
    return Fate(False, "clade", clade=clade, message=text.replace("given tree", "genome's tree", 1))


def _ranks(genome: Genome, tree: SpeciesTree, rows: Mapping[Key, Row]) -> list[RankRow]:
    """The rows of ranks.tsv. A clade is arbitrary if all kept families fit without its edge."""
    assert tree.time is not None
    order = genome.optimum.order
    needed: dict[int, float] = defaultdict(float)
    unforced = PartialOrder(tree.undated())
    for key, demand in genome.demands.items():
        if genome.is_kept(key):
            needed[demand.needs] += rows[key].weight
            unforced.take(demand.pairs)
    table = []
    for x in order.total():
        support = sum(weight for edges, weight in needed.items() if edges >> x & 1)
        between = x and unforced.after[tree.parent[x]] & unforced.before[x]
        earliest, latest = order.rank_range(x)
        table.append(
            RankRow(
                vertex=tree.name[x],
                rank=tree.time[x],
                earliest=earliest,
                latest=latest,
                support=support if x else None,
                arbitrary=bool(x and not support and not between),
                species=sorted(tree.species_below(x)),
            )
        )
    return table


def _pairs(genome: Genome, tree: SpeciesTree, rows: Mapping[Key, Row]) -> list[PairRow]:
    assert tree.time is not None
    rank, start = tree.time, PartialOrder(tree.undated())
    wanted_by: dict[Pair, set[Key]] = defaultdict(set)
    for key, demand in genome.demands.items():
        for pair in demand.pairs:
            wanted_by[pair].add(key)

    def weight(keys: Iterable[Key]) -> float:
        return math.fsum(rows[key].weight for key in keys)

    table, opposite = [], opposites(start, wanted_by)
    for x, y in sorted(wanted_by, key=lambda pair: (rank[pair[0]], rank[pair[1]])):
        against = set().union(*(wanted_by[pair] for pair in opposite[x, y]))
        table.append(
            PairRow(
                older=tree.name[x],
                younger=tree.name[y],
                weight_for=weight(wanted_by[x, y]),
                weight_against=weight(against),
                holds=rank[x] < rank[y],
            )
        )
    return table


def _constraints(genome: Genome, tree: SpeciesTree, rows: Mapping[Key, Row]) -> str:
    """The file for MaxTiC, which splits at commas, and skips a line with # first or with FRQ."""
    weight: dict[tuple[str, Pair], float] = defaultdict(float)
    for key, demand in genome.demands.items():
        for pair in demand.pairs:
            weight[rows[key].family, pair] += rows[key].weight
    lines = ["#family,older,younger,weight"]
    for (family, (x, y)), total in weight.items():
        label = re.sub(r"[,\s]|^[#=+\-@]", "_", family).replace("FRQ", "frq")
        lines.append(f"{label},{tree.name[x]},{tree.name[y]},{tsv.cell(total)}")
    return "\n".join(lines) + "\n"


def _summary(
    genome: Genome, rows: Mapping[Key, Row], ranks: list[RankRow], determined: SpeciesTree
) -> GenomeSummary:
    optimum = genome.optimum
    keeps_all = math.isclose(optimum.weight, genome.candidates, abs_tol=1e-6)
    bound = optimum.bound if genome.shape_is_given else genome.candidates
    found = "arbitrary" if not genome.candidates else "exact" if keeps_all else "heuristic"
    distance, most = _robinson_foulds(genome)
    return GenomeSummary(
        topology="given" if genome.shape_is_given else found,
        families=math.fsum(row.weight for row in rows.values()),
        candidates=genome.candidates,
        kept=optimum.weight,
        upper_bound=bound,
        proven_optimal=keeps_all or (genome.shape_is_given and optimum.proven),
        order_upper_bound=optimum.bound,
        order_proven_optimal=optimum.proven,
        arbitrary_clades=sum(row.arbitrary for row in ranks),
        robinson_foulds=distance,
        robinson_foulds_max=most,
        clades=max(0, len(ranks) - 1),
        determined_clades=max(0, len(determined.speciations) - 1),
    )


def _robinson_foulds(genome: Genome) -> tuple[int | str | None, int | None]:
    """The rooted Robinson-Foulds distance to the stored tree on shared species, and its maximum."""
    if len(stored := genome.set_aside) != 1:
        return f"not computed: {len(stored)} stored trees differ" if stored else None, None
    ours, theirs = genome.tree, stored[0]
    from coeval.io.ete_trees import from_species_tree

    common = ours.leaf_of.keys() & theirs.leaf_of.keys()
    if not common:
        return "not computed: the trees share no species", None
    # ete3 takes a root with three children for an unrooted tree, so each gets a root above it.
    a, b = (
        from_species_tree(SpeciesTree([-1, *(p + 1 for p in t.parent)], ["", *t.name]))
        for t in (ours.restrict(common), theirs.restrict(common))
    )
    distance, most = a.robinson_foulds(b)[:2]
    return distance, most
