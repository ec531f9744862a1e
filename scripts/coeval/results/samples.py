"""The number by which a user knows each sample of a family."""

import re
from collections.abc import Sequence

from coeval.io.text import plain_name

_NUMBERED = re.compile(r"_(\d{1,18})\.xml$")


def sample_numbers(sources: Sequence[str], trees: int) -> Sequence[int]:
    """A distinct number for each tree of one family, in the order of the rows, from its files.

    It is the one in the file's name where each sample has a numbered file, as AleRax's
    ``fam_sample_17.xml``. Otherwise it is the position among the family's trees, from 1.
    """
    own = [int(match[1]) for source in sources if (match := _NUMBERED.search(plain_name(source)))]
    return own if len(set(own)) == trees else range(1, trees + 1)
