"""Reads each tree into a family. An error in one becomes its note, and the rest are read."""

from collections.abc import Iterable, Iterator

from coeval.errors import InputError
from coeval.model.family import FamilyTree, PassedOver
from coeval.reading import tools
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.discover import discover
from coeval.reading.preparation import Preparation
from coeval.reading.tools.species_files import SpeciesFile
from coeval.settings import Settings

_NO_TRANSFERS = "the input's format records no transfers, so an unrecorded one may cause a conflict"


def read_inputs(settings: Settings) -> Iterator[FamilyTree | PassedOver]:
    sources, passed = discover(settings)
    converter = Converter(settings)
    yield from passed
    yield from converter.read_all(item for source in sources for item in cut(source, settings))


class Converter:
    """Makes a family of each tree. A fault in the species tree or map stops the run at once."""

    def __init__(
        self, settings: Settings, maps: list[str] | None = None, known: SpeciesFile | None = None
    ) -> None:
        self._settings, self._shared = settings, Preparation(settings, maps, known=known)
        self.given_tree = self._shared.given.tree

    def read_all(
        self, items: Iterable[LocatedPiece | PassedOver]
    ) -> Iterator[FamilyTree | PassedOver]:
        return (item if isinstance(item, PassedOver) else self.read(item) for item in items)

    def read(self, located: LocatedPiece) -> FamilyTree:
        source, position, piece = located.source.path, located.position, located.piece
        aids, naming = self._shared.aids(located.source), self._shared.naming(located)
        self._shared.start(naming.name, located.source)
        try:
            tool, reader, reading = tools.read_piece(
                located.layout, piece, aids, self._settings.format
            )
        except InputError as error:
            return FamilyTree(
                source, position, note=f"{located.place(error)}: {error}", naming=naming
            )
        placed = self._shared.given.place(reading)
        warnings = _NO_TRANSFERS if reading.omits_transfers else "", reading.warning
        return FamilyTree(
            source,
            position,
            tree=placed.genes,
            species_tree=placed.tree,
            note="; ".join(filter(None, (reading.note, placed.note))),
            given_problem=placed.problem,
            format=reader.format,
            omits_transfers=reading.omits_transfers,
            naming=naming,
            set_aside=reading.stored if self._settings.species_tree == "none" else None,
            history=placed.history,
            named_tree=placed.named,
            tool=tool.name,
            tool_transfers=reading.transfers,
            warnings=(*placed.warnings, *filter(None, warnings)),
            species_from=self._shared.species_from,
        )
