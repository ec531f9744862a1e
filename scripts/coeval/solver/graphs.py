"""Union-find, strongly connected components, and the components of overlapping zones.

scipy has such algorithms, but loading it would cost each batch job more than they do.
"""

from collections.abc import Callable, Collection, Iterable, Iterator

from coeval.model.masks import members


class DisjointSets:
    """Union-find over integers. Each starts as a set of its own."""

    def __init__(self) -> None:
        self._leader: dict[int, int] = {}

    def find(self, item: int) -> int:
        leader = self._leader
        while item in leader:
            leader[item] = leader.get(leader[item], leader[item])
            item = leader[item]
        return item

    def merge(self, item: int, into: int) -> bool:
        """Join two sets under the leader of the second. False if they were one already."""
        item, into = self.find(item), self.find(into)
        if item != into:
            self._leader[item] = into
        return item != into


def strong_components(
    starts: Iterable[int], successors: Callable[[int], Iterable[int]]
) -> Iterator[list[int]]:
    """Tarjan's strongly connected components. Each comes after all those that it leads to."""
    done: set[int] = set()
    for start in starts:
        if start in done:
            continue
        open_nodes, position, low = [start], {start: 0}, {start: 0}
        path = [(start, iter(successors(start)))]
        while path:
            node, others = path[-1]
            for other in others:
                if other in done:
                    continue
                if other not in position:
                    position[other] = low[other] = len(open_nodes)
                    open_nodes.append(other)
                    path.append((other, iter(successors(other))))
                    break
                low[node] = min(low[node], position[other])
            else:
                path.pop()
                if low[node] == position[node]:
                    component, open_nodes[low[node] :] = open_nodes[low[node] :], []
                    done.update(component)
                    yield component
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])


# The partition of a lineage's species into the sets that the held zones keep together.

_FEW_PARTS = 24


def join(zones: Collection[int]) -> list[int]:
    """The connected components of the species, where each zone connects its members."""
    parts: list[int] = []
    covered = 0
    for zone in zones:
        if not zone & covered:
            parts.append(zone)
        elif len(parts) > _FEW_PARTS:
            return _join_many(zones)
        else:
            apart = []
            for part in parts:
                if part & zone:
                    zone |= part
                else:
                    apart.append(part)
            apart.append(zone)
            parts = apart
        covered |= zone
    return parts


def _join_many(zones: Collection[int]) -> list[int]:
    """``join`` by union-find, where testing each zone against each part would be quadratic."""
    widest = max(zones, key=int.bit_count)
    parts, joined, covered = [widest], DisjointSets(), widest
    first_part: dict[int, int] = {}
    for zone in zones:
        here, shared = len(parts), zone & covered
        first_part.update(dict.fromkeys(members(zone ^ shared), here))
        covered |= zone
        while shared:
            other = joined.find(first_part.get(shared.bit_length() - 1, 0))
            shared &= ~parts[other]
            zone |= parts[other]
            parts[other] = 0
            joined.merge(other, into=here)
        parts.append(zone)
    return [part for part in parts if part]
