"""Reads each tree into a family. A fault in one becomes its note, and the others go on."""

from collections.abc import Iterable, Iterator

from coeval.errors import InputError
from coeval.model.family import Family, PassedOver
from coeval.reading import tools
from coeval.reading.cut import Cutting, cut
from coeval.reading.discover import discover
from coeval.reading.preparation import Preparation
from coeval.reading.tools.species_files import SpeciesFile
from coeval.settings import Settings

_NO_TRANSFERS = "the input's format records no transfers, so an unrecorded one may cause a conflict"


def read_inputs(settings: Settings) -> Iterator[Family | PassedOver]:
    sources, passed = discover(settings)
    converter = Converter(settings)
    yield from passed
    yield from converter.read_all(item for source in sources for item in cut(source, settings))


class Converter:
    """Makes a family of each tree. A fault in the species tree or map stops the run at once."""

    def __init__(
        self, settings: Settings, maps: list[str] | None = None, known: SpeciesFile | None = None
    ) -> None:
        self._settings, self._with = settings, Preparation(settings, maps, known=known)
        self.given_tree = self._with.given.tree

    def read_all(self, items: Iterable[Cutting | PassedOver]) -> Iterator[Family | PassedOver]:
        return (item if isinstance(item, PassedOver) else self.read(item) for item in items)

    def read(self, cutting: Cutting) -> Family:
        source, position, piece = cutting.source.path, cutting.position, cutting.piece
        aids, naming = self._with.aids(cutting.source), self._with.naming(cutting)
        self._with.start(naming.name)
        try:
            tool, reader, reading = tools.read_piece(
                cutting.layout, piece, aids, self._settings.format
            )
        except InputError as error:
            return Family(source, position, note=f"{cutting.place(error)}: {error}", naming=naming)
        fit = self._with.given.fit(reading)
        warnings = _NO_TRANSFERS * reading.omits_transfers, reading.warning
        return Family(
            source,
            position,
            tree=fit.genes,
            species_tree=fit.tree,
            note="; ".join(filter(None, (reading.note, fit.note))),
            given_problem=fit.problem,
            format=reader.format,
            omits_transfers=reading.omits_transfers,
            naming=naming,
            set_aside=reading.stored if self._settings.species_tree == "none" else None,
            history=fit.history,
            named_tree=fit.named,
            tool=tool.name,
            tool_transfers=reading.transfers,
            warnings=(*fit.warnings, *filter(None, warnings)),
            mapped=self._with.mapped,
        )
