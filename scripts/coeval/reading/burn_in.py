"""How many of the first trees of a chain are dropped."""

from coeval.errors import InputError
from coeval.phrases import counted


def dropped_of(trees: int, amount: float) -> int:
    """``amount`` is a share below 1, or a number."""
    dropped = int(amount if amount >= 1 else round(amount * trees, 6))
    if dropped >= trees:
        raise InputError(
            f"it has {counted(trees, 'tree')}, so a burn_in of {amount:g} "
            "leaves none; lower burn_in, or give it as a share such as 0.25"
        )
    return dropped
