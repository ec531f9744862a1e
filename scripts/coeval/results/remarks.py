"""What concerns a whole run, and is said once."""

from collections import Counter

from coeval.explain.names import counted
from coeval.model.family import PassedOver
from coeval.results.store import Record
from coeval.settings import Settings


def remarks(rows: list[Record], passed: list[PassedOver], settings: Settings) -> list[str]:
    found = [text for text, _ in Counter(t for r in rows for t in r["warnings"]).most_common()]
    if settings.species_map and not any(row["mapped"] for row in rows):
        found.append(
            f"no gene got its species from species_map {settings.species_map}, since the files "
            "state it or the map lacks the genes; to rename species, set species_synonyms"
        )
    if bare := [item.source for item in passed if item.eventless_in is not None]:
        found.append(
            f"passed over {counted(len(bare), 'file')} of trees without events, such as "
            f"{min(bare)}; set species_overlap to label them"
        )
    return found
