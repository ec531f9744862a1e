"""The tables of events by family and branch, and of each family's transfers."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from coeval.analysis.tally import BY_BRANCH
from coeval.io import tsv
from coeval.model.species_tree import SpeciesTree
from coeval.results.branch_tables import family_tallies
from coeval.results.roster import Roster

BRANCH_COLUMNS = ["family", "branch", *BY_BRANCH.split()]
TRANSFER_COLUMNS = ["family", "donor", "recipient", "weight"]


class Shares(dict[int, str]):
    """Caches the table cell of count / samples, since the same few counts recur."""

    def __init__(self, samples: int) -> None:
        self._samples = samples

    def __missing__(self, count: int) -> str:
        return self.setdefault(count, tsv.cell(count / self._samples))


shares_of = cache(Shares)


def write_by_family(
    counted: list[Path], tree: SpeciesTree | None, roster: Roster, paths: Mapping[str, Path]
) -> int:
    """Writes both tables from the counts of all batches, and returns the number of families."""
    families = 0
    with (
        tsv.opened(paths["family_branches"]) as branches,
        tsv.opened(paths["family_transfers"]) as routes,
    ):
        print(*BRANCH_COLUMNS, sep="\t", file=branches)
        print(*TRANSFER_COLUMNS, sep="\t", file=routes)
        if tree is None:
            return 0
        name, branch = tree.name, [*map(tsv.lone_cell, tree.name)]
        for key, tally in family_tallies(counted):
            family, families = tsv.lone_cell(roster.name_by_key(key)), families + 1
            (_, on_branches, on_routes), share = (
                tally.moved_to(tree).events,
                shares_of(tally.samples),
            )
            branches.writelines(
                "\t".join([family, branch[x], *map(share.__getitem__, counts)]) + "\n"
                for (x,), counts in zip(*(column.tolist() for column in on_branches), strict=True)
            )
            weights = zip(on_routes.counts[:, 0].tolist(), on_routes.keys.tolist(), strict=True)
            routes.writelines(
                f"{family}\t{branch[donor]}\t{branch[recipient]}\t{share[count]}\n"
                for count, (donor, recipient) in sorted(
                    weights, key=lambda w: (-w[0], name[w[1][0]], name[w[1][1]])
                )
            )
    return families
