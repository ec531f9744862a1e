"""Sets of species as the bits of an integer."""

from collections.abc import Collection

_FEW_PARTS = 24


def members(mask: int) -> list[int]:
    """The species of a set, in descending order."""
    found = []
    if mask.bit_length() > 512 and mask.bit_count() > 64:
        # Clearing bits one by one would copy a long integer for each of them.
        digits = bin(mask)
        at = digits.find("1")
        while at >= 0:
            found.append(len(digits) - 1 - at)
            at = digits.find("1", at + 1)
        return found
    while mask:
        top = mask.bit_length() - 1
        found.append(top)
        mask ^= 1 << top
    return found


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
    parts, leader, covered = [widest], [0], widest
    first_part: dict[int, int] = {}
    for zone in zones:
        here = len(parts)
        shared = zone & covered
        first_part.update(dict.fromkeys(members(zone ^ shared), here))
        covered |= zone
        leader.append(here)
        while shared:
            other = first_part.get(shared.bit_length() - 1, 0)
            while leader[other] != other:
                leader[other] = leader[leader[other]]
                other = leader[other]
            shared &= ~parts[other]
            zone |= parts[other]
            parts[other], leader[other] = 0, here
        parts.append(zone)
    return [part for part in parts if part]
