"""What concerns a whole run, and is said once."""

from collections import Counter
from collections.abc import Iterable, Sequence

from coeval.errors import InputError
from coeval.model.family import PassedOver
from coeval.model.plain import PlainFamily
from coeval.model.verdict import Status
from coeval.phrases import counted
from coeval.results.roster import Listing
from coeval.results.store import Record
from coeval.settings import Settings

_SHOWN = 5


class RunWarnings:
    """Gathers the warnings of a run from its rows, as they go by."""

    def __init__(self, rows: Iterable[Record] = ()) -> None:
        self.other_models: set[str] = set()
        self.models: set[tuple[str, str, bool]] = set()
        """Each tool, the kind of transfer that it was judged by, and whether it has a model."""
        self._warnings = Counter[str]()
        self._causes: list[str] = []
        self._first_read: Record | None = None
        self._unread = self._unknown_model = 0
        self._mapped = self._tested = False
        for row in rows:
            self.add(row)

    def add(self, row: Record) -> None:
        for text in row.get("warnings", ()):
            self._warnings[text] += 1
        if not row["verified"]:
            self._unread += 1
            self._causes += [row["message"]] * (self._unread <= _SHOWN)
        elif self._first_read is None:
            self._first_read = row
        if model := row.get("model"):
            self.models.add(tuple(model))
        if row.get("other_model"):
            self.other_models.add(row["other_model"])
        self._unknown_model += row.get("unknown_model", False)
        self._mapped |= row.get("mapped", False)
        self._tested |= row.get("given_status") not in (None, Status.UNREADABLE)

    def require_readable(self, passed: Sequence[PassedOver], dates: bool = False) -> None:
        if (first := self._first_read) is None:
            causes = self._causes or [f"{p.source}: {p.reason}" for p in passed[:_SHOWN]]
            left = (self._unread or len(passed)) - _SHOWN
            more = f"\n  and {left} more" * (left > 0)
            raise InputError("no gene tree could be read:\n  " + "\n  ".join(causes) + more)
        if dates and not self._tested:
            where = f"{first['source']}: {first['message']}"
            raise InputError(f"no family can be tested on dates. {where}")

    def warnings(self, passed: Sequence[PassedOver], settings: Settings) -> list[str]:
        found = [text for text, _ in self._warnings.most_common()]
        if settings.transfers == "auto" and self._unknown_model:
            unknown = counted(self._unknown_model, "tree")
            found.append(
                f"transfers is auto, but no tool with a known model wrote {unknown} with "
                "transfers, so direct was taken; set transfers to direct or indirect"
            )
        if settings.species_map and not self._mapped:
            found.append(
                f"no gene got its species from species_map {settings.species_map}, since the files "
                "state it or the map lacks the genes; to rename species, set species_synonyms"
            )
        if self._first_read is None:
            found.append("no gene tree could be read with events; for histories, add --reconcile")
        elif bare := [item.source for item in passed if item.eventless_in is not None]:
            found.append(
                f"passed over {counted(len(bare), 'file')} of trees without events, such as "
                f"{min(bare)}; set reconcile or species_overlap to label them"
            )
        return found


def require_readable_plain(families: Iterable[PlainFamily], listings: Iterable[Listing]) -> None:
    """Stops the run before any model is fitted, if no plain family could be read."""
    noticed = RunWarnings()
    for family in families:
        if family.shape is not None:
            return
        noticed.add({"verified": False, "message": family.note})
    noticed.require_readable([item for listing in listings for item in listing.passed_over])
