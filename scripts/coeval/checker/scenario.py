"""Rules 1 to 5, on the very numbers of a scenario."""

from coeval.checker.embedding import Embedding
from coeval.errors import CheckError
from coeval.model.verdict import Scenario


def check_maps(embedding: Embedding, scenario: Scenario) -> None:
    tree, species_tree = embedding.tree, embedding.species_tree
    date, time, place = species_tree.time, scenario.time, scenario.place
    if date is None or len(date) != len(species_tree) or not len(tree) == len(time) == len(place):
        raise CheckError("a scenario needs one time for every vertex, and one place")
    for which, parent, times in (
        ("species", species_tree.parent, date),
        ("gene", tree.parent, time),
    ):
        for v in range(1, len(parent)):
            if not times[parent[v]] < times[v]:
                raise CheckError(f"rule 1: {which} vertex {v} is not later than its parent")

    above, end, anchored = species_tree.parent, species_tree.end, embedding.anchored
    for v, low in enumerate(embedding.low):
        x = place[v]
        if anchored[v]:
            if x != low or time[v] != date[low]:
                raise CheckError(f"rule 2: gene vertex {v} is not at the lca of its zone")
        elif low < 0:
            if x != -1:
                raise CheckError(f"rule 3: gene vertex {v} has a place, though its zone is empty")
        elif not (0 <= x <= low < end[x]):
            raise CheckError(f"rule 3: gene vertex {v} is not above the lca of its zone")
        elif not (time[v] < date[x] and (x == 0 or date[above[x]] < time[v])):
            raise CheckError(f"rule 3: the edge of gene vertex {v} does not span its time")

    for x, v in embedding.later:
        if not date[x] < time[v]:
            raise CheckError(
                f"rule 4 or 5: gene vertex {v} is not later than species vertex {x}, "
                "at which its side parts from the other"
            )
