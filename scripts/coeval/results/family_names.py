"""The names by which users know families, and the numbers by which they know samples."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from coeval.io.text import plain_name

_NUMBERED = re.compile(r"_(\d{1,18})\.xml$")


def distinct_names(wanted: Mapping[str, str]) -> dict[str, str]:
    """The name that each path wants, with the folders that tell it from its namesakes."""
    namesakes = defaultdict(list)
    for path, stem in wanted.items():
        namesakes[stem].append(path)
    names = {}
    for stem, paths in namesakes.items():
        names.update({paths[0]: stem} if len(paths) == 1 else _tell_apart(stem, paths))
    if len(set(names.values())) < len(names):
        taken = defaultdict(list)
        for path, name in names.items():
            taken[name].append(path)
        names.update({path: path for paths in taken.values() if len(paths) > 1 for path in paths})
    return names


def _tell_apart(stem: str, paths: list[str]) -> dict[str, str]:
    folders = {path: os.path.normpath(path).split(os.sep)[:-1] for path in paths}
    names, depth = {}, 0
    while paths and depth < max(len(folders[path]) for path in paths):
        depth += 1
        groups = defaultdict(list)
        for path in paths:
            groups["/".join([*folders[path][-depth:], stem])].append(path)
        names.update({group[0]: name for name, group in groups.items() if len(group) == 1})
        paths = [path for group in groups.values() if len(group) > 1 for path in group]
    # Namesakes in one folder differ by their endings.
    one_folder = len({tuple(folders[path]) for path in paths}) == 1
    return names | {path: os.path.basename(path) if one_folder else path for path in paths}


def sample_numbers(sources: Sequence[str], trees: int) -> Sequence[int]:
    """A distinct number for each tree of one family, in the order of the rows, from its files.

    It is the one in the file's name where each sample has a numbered file, as AleRax's
    ``fam_sample_17.xml``. Otherwise it is the position among the family's trees, from 1.
    """
    own = [int(match[1]) for source in sources if (match := _NUMBERED.search(plain_name(source)))]
    return own if len(set(own)) == trees else range(1, trees + 1)
