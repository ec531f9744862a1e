"""Names families after their files."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable

from coeval.inputs.companions import TREE_ENDING, plain_name

_SAMPLE = re.compile(r"_sample_\d+(?=\.xml$)")
_TOOL_ENDING = re.compile(
    r"(_reconciliated\.\w+|(\.ale)?\.u?ml_rec|_tree\.txt|_events\.newick|\.(txt|json|out))$"
)


def is_sample_file(source: str) -> bool:
    """AleRax writes each sample of a family to a file of its own."""
    return bool(_SAMPLE.search(plain_name(source)))


def family_file(source: str) -> str:
    """What all the files of one family have in common."""
    return _SAMPLE.sub("_sample_N", plain_name(source)) if is_sample_file(source) else source


def name_files(files: Iterable[str]) -> dict[str, str]:
    """Each file's name without the tool's endings, with the folders that tell namesakes apart."""
    namesakes = defaultdict(list)
    for path in dict.fromkeys(files):
        namesakes[_stem(os.path.basename(path))].append(path)
    names = {}
    for stem, paths in namesakes.items():
        names.update({paths[0]: stem} if len(paths) == 1 else _tell_apart(stem, paths))
    if len(set(names.values())) < len(names):
        taken = defaultdict(list)
        for path, name in names.items():
            taken[name].append(path)
        names.update({path: path for paths in taken.values() if len(paths) > 1 for path in paths})
    return names


def _stem(name: str) -> str:
    name = plain_name(name).removesuffix("_sample_N.xml")
    shorter = _TOOL_ENDING.sub("", name)
    return (shorter if shorter != name else TREE_ENDING.sub("", name)) or name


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
