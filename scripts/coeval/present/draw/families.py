"""Figures of several histories: a family's samples, or several families."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from coeval.analysis.branches import Counts, by_branch
from coeval.analysis.tally import Tally, count_events
from coeval.errors import InputError
from coeval.model.family import FamilyTree, Naming
from coeval.model.gene_family import Placed, gather
from coeval.model.history import History
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.phrases import counted, listing
from coeval.present.draw.canvas import FAMILY_COLOURS, GREY, Canvas, label, short, width_of
from coeval.present.draw.history import draw_together
from coeval.present.draw.ladder import Ladder, Lane, draw_lanes


@dataclass(frozen=True)
class Histories:
    """The histories of one family."""

    name: str
    placed: list[History]
    trees: int
    """The number of its trees, including those that cannot be placed on the species tree."""
    transfers: Transfers


def draw_families(
    tree: SpeciesTree, families: Sequence[Histories], kind: str, notes: Sequence[str] = ()
) -> Figure:
    """The gene trees if each family has one and all fit one time order, or else presence.

    ``kind`` says in the title which histories these are, such as "as recorded".
    """
    if len(families) > len(FAMILY_COLOURS):
        raise InputError(
            f"{len(families)} families are too many to tell apart by colour; "
            f"draw up to {len(FAMILY_COLOURS)} at a time"
        )
    names, remarks = [family.name for family in families], [*notes]
    title = f"{names[0] if len(names) == 1 else counted(len(names), 'family')} {kind}"
    if all(family.trees == 1 and not family.placed[0].whole for family in families):
        histories = {
            f.name: f.placed[0].moved_to(tree, _image(f, f.placed[0].on, tree)) for f in families
        }
        is_indirect = all(family.transfers == Transfers.INDIRECT for family in families)
        transfers = Transfers.INDIRECT if is_indirect else Transfers.DIRECT
        if figure := draw_together(histories, transfers, title):
            return figure
        remarks.append(
            "The gene trees are not drawn, since these histories fit no one order of time. "
            "Repaired histories do."
        )
    if short := [
        f"{f.trees - len(f.placed):,} of {f.name}" for f in families if len(f.placed) < f.trees
    ]:
        remarks.append(
            f"Samples with no place on this tree count as absent: {listing(short, len(short))}."
        )
    counts = {
        f.name + (f" ({f.trees:,} samples)" if f.trees > 1 else ""): counts_of(f, tree)
        for f in families
    }
    return draw_presence(tree, counts, title, remarks)


def counts_of(family: Histories, tree: SpeciesTree) -> Counts:
    """A family's events by branch, as family_branches.tsv and family_transfers.tsv have them."""
    sample, tallies = FamilyTree(family.name, 1, naming=Naming(sampled=True)), []
    for part in gather(Placed(sample, history.completed()) for history in family.placed):
        _image(family, part.on, tree)
        tallies.append(Tally(part.on, family.trees, count_events(part)))
    return by_branch(tree, tallies)


def _image(family: Histories, on: SpeciesTree, tree: SpeciesTree) -> list[int]:
    if (image := on.same_branches(tree)) is None:
        raise InputError(
            f"{family.name} is on another species tree than the rest; "
            "set species_tree, or draw one tree at a time"
        )
    return image


# The presence figure: the branches on which each family had a copy, and its main transfers.

_TOP, _MOST_BRANCHES, _ROUTES = 18, 200, 10


def draw_presence(
    tree: SpeciesTree, families: Mapping[str, Counts], title: str, remarks: Sequence[str]
) -> Figure:
    """Bands for where each family had a copy. ``families`` has their counts, by their names."""
    presence = [[row.families for row in counts.branches] for counts in families.values()]
    most = max(3, _ROUTES // len(families))
    routes = [
        (tree.vertex_of[row.donor], tree.vertex_of[row.recipient], row.weight, colour)
        for counts, colour in zip(families.values(), FAMILY_COLOURS, strict=False)
        for row in counts.transfers[:most]
    ]
    wanted = list(range(len(tree)))
    if len(tree) > _MOST_BRANCHES:
        total = [*map(sum, zip(*presence, strict=True))]
        wanted = sorted(filter(total.__getitem__, wanted), key=lambda x: -total[x])
        wanted = [*wanted[: 2 * _MOST_BRANCHES], *(x for route in routes for x in route[:2])]
    band = max(2.5, 7 / len(families))
    row = max(11, band * len(families) + 4)
    canvas = Canvas()
    ladder = Ladder(tree, wanted, min(300, 120 + 4 * len(wanted)), row, _TOP)
    canvas.text(0, -28, label(title, 90), 10, weight="bold")
    left = right = max(ladder.draw(canvas)) + 10
    canvas.text(left, -9, "Presence", 7.5)
    for i, (shares, colour) in enumerate(zip(presence, FAMILY_COLOURS, strict=False)):
        present = {x: shares[x] for x in ladder.shown if shares[x]}
        shift = band * (i - (len(families) - 1) / 2)
        bands = [[(end, ladder.y[x] + shift) for end in ladder.span(x)] for x in present]
        canvas.lines(bands, colour, [band * share for share in present.values()], zorder=3)
        bars = [[(right, ladder.y[x]), (right + 26 * n, ladder.y[x])] for x, n in present.items()]
        canvas.lines([[(right, 2), (right + 26, 2)]], colour, 4)
        canvas.lines(bars, colour, 8, alpha=0.4, zorder=1)
        canvas.numbers({(right + 2, ladder.y[x]): short(n) for x, n in present.items()}, 7)
        right += 30
    right = max(right, left + width_of("Presence", 7.5) + 4)
    ladder.stripe(canvas, right)
    lanes = [
        Lane(ladder.y[donor], ladder.y[recipient], short(weight), colour, min(1, weight))
        for donor, recipient, weight, colour in routes
    ]
    draw_lanes(canvas, right, "Main transfers", lanes)

    key = [
        ("-", colour, label(name)) for name, colour in zip(families, FAMILY_COLOURS, strict=False)
    ]
    if left_out := len(tree) - len(ladder.shown):
        key.append((":", GREY, f"{left_out:,} branches with the least presence or none left out"))
    for line, entry in enumerate(key):
        canvas.key(0, ladder.bottom + 8 + 12 * line, [entry])
    notes = [
        "Presence, and the thickness of a band, is the share of a family's histories with a copy "
        "at the end of the branch. Branch lengths are not to scale."
    ]
    if routes:
        notes.append("Above an arrow stands the mean number of such transfers in a history.")
    if lighter := sum(len(counts.transfers) for counts in families.values()) - len(routes):
        notes.append(f"Not drawn: {counted(lighter, 'further route')}, none heavier than these.")
    canvas.notes([*notes, *remarks])
    return canvas.finish()
