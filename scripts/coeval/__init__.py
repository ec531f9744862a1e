"""Time-consistent species trees for event-labelled gene trees."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coeval.errors import CheckError, InputError

if TYPE_CHECKING:
    from coeval.api import Answer, has_scenario, read, solve, species_trees
    from coeval.api.dating import Dating, date_speciations
    from coeval.api.repair import RepairedHistory, repair_history

__version__ = "0.1.0"
_MODULES = {
    **dict.fromkeys(("Answer", "has_scenario", "read", "solve", "species_trees"), "coeval.api"),
    **dict.fromkeys(("Dating", "date_speciations"), "coeval.api.dating"),
    **dict.fromkeys(("RepairedHistory", "repair_history"), "coeval.api.repair"),
}
__all__ = [
    "Answer",
    "CheckError",
    "Dating",
    "InputError",
    "RepairedHistory",
    "date_speciations",
    "has_scenario",
    "read",
    "repair_history",
    "solve",
    "species_trees",
]


def __getattr__(name: str) -> Any:
    """Load the API on first use: it imports ete3, which would cost every batch job a second."""
    if name in _MODULES:
        return getattr(import_module(_MODULES[name]), name)
    raise AttributeError(f"module 'coeval' has no attribute '{name}'")
