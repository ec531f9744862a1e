"""The species tree, its events and its transfers as files for iTOL."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from coeval.analysis.branches import Counts, RouteRow, main_routes
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import number

MOST_ARROWS = 50
_SLICES = {
    "originations": ("Originations", "#8A8A8A"),
    "duplications": ("Duplications", "#CC79A7"),
    "transfers_in": ("Transfers in", "#0072B2"),
    "losses": ("Losses", "#E69F00"),
}
_BLUE, _RED = "#0072B2", "#D55E00"
_ROUTES = {"highway": "#009E73", "other route": _BLUE}
_ROUTES |= {"mostly in a conflict": _RED, "to a descendant": "#8A8A8A"}
_LARGEST_RADIUS, _WIDEST = 20, 8
_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*")
_NUMBER = re.compile(r"[0-9.eE-]+")


def node_ids(tree: SpeciesTree) -> list[str]:
    """The names, but for those that iTOL could take for a support, a comment or two leaves."""

    def is_safe(x: int, name: str) -> bool:
        return bool(_PLAIN.fullmatch(name)) and (tree.is_leaf(x) or not _NUMBER.fullmatch(name))

    ids, taken = tree.name.copy(), set(tree.name)
    for x in sorted(range(len(tree)), key=ids.__getitem__):
        if not is_safe(x, ids[x]):
            ids[x] = "id_" + re.sub(r"[^A-Za-z0-9]", "_", ids[x])
            while ids[x] in taken:
                ids[x] += "_"
            taken.add(ids[x])
    return ids


def write_tree(
    tree: SpeciesTree | None, paths: Mapping[str, Path], labels: Mapping[str, str]
) -> None:
    """Writes the tree, and labels: the user's own, and each name that ``node_ids`` replaced."""
    text, rows = "", []
    if tree is not None:
        ids = node_ids(tree)
        text = write_dated(SpeciesTree(tree.parent, ids, tree.time)) + "\n"
        rows = [
            [own, " ".join(name.split())]
            for own, name in zip(ids, tree.labelled(labels).name, strict=True)
        ]
    files.write_text(paths["itol_tree"], text)
    _write(paths["itol_labels"], "LABELS", [], rows)


def write_datasets(counts: Counts, paths: Mapping[str, Path], which: str = "") -> None:
    """Writes pie charts of the events and arrows for the transfers. ``which`` ends their titles."""
    tree = counts.tree
    id_of = dict(zip(tree.name, node_ids(tree), strict=True)) if tree else {}
    events = {row.branch: [getattr(row, key) for key in _SLICES] for row in counts.branches}
    most = max(map(sum, events.values()), default=0)
    pies = [
        [id_of[branch], 0.5, _LARGEST_RADIUS * math.sqrt(sum(own) / most), *own]
        for branch, own in events.items()
        if any(own)
    ]
    titles, colours = zip(*_SLICES.values(), strict=True)
    settings: list[list[object]] = [["DATASET_LABEL", f"Events{which}"], ["COLOR", _BLUE]]
    settings += [["FIELD_LABELS", *titles], ["FIELD_COLORS", *colours]]
    _write(paths["itol_events"], "DATASET_PIECHART", settings, pies)

    arrows = [
        [
            id_of[row.donor],
            id_of[row.recipient],
            _WIDEST * row.weight / counts.transfers[0].weight,
            _ROUTES[_kind(row)],
            "dashed" if row.to_descendant else "normal",
            f"weight {number(row.weight)}" + (", highway" if row.is_highway else ""),
        ]
        for row in main_routes(counts, MOST_ARROWS)
    ]
    settings = [["DATASET_LABEL", f"Transfers{which}"], ["COLOR", _BLUE], ["DRAW_ARROWS", 1]]
    settings += [["LEGEND_TITLE", "Routes"], ["LEGEND_SHAPES", *[1] * len(_ROUTES)]]
    settings += [["LEGEND_COLORS", *_ROUTES.values()], ["LEGEND_LABELS", *_ROUTES]]
    _write(paths["itol_transfers"], "DATASET_CONNECTION", settings, arrows)


def _kind(route: RouteRow) -> str:
    if route.is_highway:
        return "highway"
    if 2 * route.in_conflict > route.weight:
        return "mostly in a conflict"
    return "to a descendant" if route.to_descendant else "other route"


def _write(
    path: Path, kind: str, settings: Sequence[Sequence[object]], rows: Sequence[Sequence[object]]
) -> None:
    lines = [[kind], ["SEPARATOR TAB"], *settings, ["DATA"], *rows]
    # iTOL would show the apostrophe that guards a name in a table.
    cells = ([x if isinstance(x, str) else tsv.cell(x) for x in line] for line in lines)
    files.write_text(path, "".join("\t".join(line) + "\n" for line in cells))
