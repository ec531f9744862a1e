"""Splits a lineage's species into the parts that the held zones keep together."""

from collections.abc import Collection

from coeval.model.masks import members
from coeval.solver.graphs import DisjointSets

_FEW_PARTS = 24


def join(zones: Collection[int]) -> list[int]:
    """The largest sets that chains of overlapping zones tie together."""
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
    """The same by union-find, where testing each zone against each part would be quadratic."""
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
