"""The picture that suits several histories: a family's samples, or several families."""

from collections.abc import Sequence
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
from coeval.present.draw.canvas import FAMILY_COLOURS
from coeval.present.draw.history import draw_together
from coeval.present.draw.presence import draw_presence


@dataclass(frozen=True)
class Histories:
    """The histories of one family."""

    name: str
    placed: list[History]
    trees: int
    """How many it has in all, with those that have no place on the species tree."""
    transfers: Transfers


def draw_families(
    tree: SpeciesTree, families: Sequence[Histories], kind: str, notes: Sequence[str] = ()
) -> Figure:
    """Gene trees where each family has one and all fit one order of time, and else presence.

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
        f.name + f" ({f.trees:,} samples)" * (f.trees > 1): counts_of(f, tree) for f in families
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
