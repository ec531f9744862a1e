"""The histories of a finished run, family by family, whichever tool made them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from coeval.analysis.consensus import Consensus, consensus_of
from coeval.model.family import FamilyTree
from coeval.model.gene_family import GeneFamily, Placed, gather
from coeval.model.history import History
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status
from coeval.results import codec, store
from coeval.results.records import RepairRecord
from coeval.results.rows import Row
from coeval.results.run import Run

_WITH_COLUMNS = 4
"""The format version from which drawn histories are stored as columns."""


class StoredFamily(NamedTuple):
    """A family with the histories that the tables count."""

    name: str
    family: GeneFamily
    plain: PlainFamily | None = None
    """The input that the histories were drawn from, if it is a tree with branch lengths."""

    def consensus(self) -> Consensus | None:
        """The consensus tree with the input's lengths. None without genes, or if names repeat."""
        family, plain = self.family, self.plain
        found = None if family.has_namesakes else consensus_of(family)
        if found is None or plain is None or plain.tree is None:
            return found
        if (plain.genes, plain.species) == (family.genes, family.species):
            return found.with_lengths(plain.tree, range(len(plain.genes)))
        number = {key: i for i, key in enumerate(zip(family.genes, family.species, strict=True))}
        genes = [number[key] for key in zip(plain.genes, plain.species, strict=True)]
        return found.with_lengths(plain.tree, genes) if len(number) == len(genes) else found

    def branch_names(self, run_tree: SpeciesTree | None) -> list[str]:
        """The names of the family's branches, as the run's tables have them."""
        on = self.family.on
        image = on.same_branches(run_tree) if run_tree else None
        return on.name if run_tree is None or image is None else [run_tree.name[x] for x in image]


def stored_families(
    run: Run, batch: str, repaired: bool = False, trees: Collection[tuple[str, int]] | None = None
) -> Iterator[StoredFamily]:
    """The families of a batch that have histories. ``trees`` picks rows by source and tree.

    They lack ``in_conflict``, which only the counts of ``solve`` need.
    """
    keys, with_lengths = None if trees is None else store.line_starts(trees), {}
    are_drawn = run.settings.reconcile and run.about.format_version >= _WITH_COLUMNS
    for plain in codec.read_plain_families([run.path("plain", batch)] if are_drawn else ()):
        if plain.tree and plain.tree.length:
            with_lengths[plain.source, plain.first_sample(run.settings.samples)] = plain
    if repaired:
        families = gather(_repairs(run, batch, keys))
    elif are_drawn:
        stored = codec.read_stored(run.path("converted", batch), keys)
        families = (family for family in stored if isinstance(family, GeneFamily))
    else:
        families = gather(_as_read(run, batch, keys))
    for family in families:
        plain_family = with_lengths.get((family.source, family.position))
        yield StoredFamily(run.roster.name_by_key(family.key), family, plain_family)


def _as_read(run: Run, batch: str, keys: Collection[str] | None) -> Iterator[Placed]:
    """The histories that ``solve`` counted. Their verdicts are several times slower to read."""
    rows = store.each(run.path("checked", batch), Row)
    fitting = {(row.source, row.tree) for row in rows if row.given_status == Status.FEASIBLE}
    for record in codec.read_records(run.path("converted", batch), keys):
        tree = codec.family_of(*record)
        yield _with_every_step(run, tree, tree.placed((tree.source, tree.position) in fitting))


def _repairs(run: Run, batch: str, keys: Collection[str] | None) -> Iterator[Placed]:
    about = run.record_of(RepairRecord)
    assert about is not None
    for record in store.reading(run.path("repaired", batch, about), keys):
        tree = codec.family_of(record, codec.Trees(about.order, None, about.order))
        yield _with_every_step(run, tree, tree.history)


def _with_every_step(run: Run, tree: FamilyTree, history: History | None) -> Placed:
    transfers = tree.transfers_under(run.settings.transfers)
    return Placed(tree, history and history.completed(), transfers)
