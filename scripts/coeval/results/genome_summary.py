"""How good the genome's tree is, and how sure we are of that."""

import math
from collections.abc import Mapping

from coeval.analysis.genome.build import Genome, Key
from coeval.model.species_tree import SpeciesTree
from coeval.results.store import Record


def summarise(
    genome: Genome, rows: Mapping[Key, Record], ranks: list[Record], determined: SpeciesTree
) -> Record:
    optimum = genome.optimum
    keeps_all = math.isclose(optimum.weight, genome.candidates, abs_tol=1e-6)
    bound = optimum.bound if genome.shape_is_given else genome.candidates
    found = "arbitrary" if not genome.candidates else "exact" if keeps_all else "heuristic"
    figures = {
        "topology": "given" if genome.shape_is_given else found,
        "families": math.fsum(row["weight"] for row in rows.values()),
        "candidates": genome.candidates,
        "kept": optimum.weight,
        "upper_bound": bound,
        "proven_optimal": keeps_all or (genome.shape_is_given and optimum.proven),
        "order_upper_bound": optimum.bound,
        "order_proven_optimal": optimum.proven,
        "arbitrary_clades": sum(row["arbitrary"] for row in ranks),
    }
    if len(genome.set_aside) == 1:
        figures |= _robinson_foulds(genome.tree, genome.set_aside[0])
    elif genome.set_aside:
        figures["robinson_foulds"] = f"not computed: {len(genome.set_aside)} stored trees differ"
    figures["clades"] = max(0, len(ranks) - 1)
    figures["determined_clades"] = max(0, len(determined.speciations) - 1)
    return figures


def _robinson_foulds(ours: SpeciesTree, theirs: SpeciesTree) -> Record:
    """Between the rooted trees, on the species that both have."""
    from coeval.io.ete_trees import from_species_tree

    common = ours.leaf_of.keys() & theirs.leaf_of.keys()
    if not common:
        return {"robinson_foulds": "not computed: the trees share no species"}
    # ete3 takes a root with three children for an unrooted tree, so each gets a root above it.
    a, b = (
        from_species_tree(SpeciesTree([-1, *(p + 1 for p in t.parent)], ["", *t.name]))
        for t in (ours.restrict(common), theirs.restrict(common))
    )
    distance, most = a.robinson_foulds(b)[:2]
    return {"robinson_foulds": distance, "robinson_foulds_max": most}
