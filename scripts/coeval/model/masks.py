"""Sets of species, or of genes, as the bits of an integer."""


def members(mask: int) -> list[int]:
    """The members of a set, in descending order."""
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
