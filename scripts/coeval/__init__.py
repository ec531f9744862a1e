"""Time-consistent species trees for event-labelled gene trees."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coeval.errors import CheckError, InputError

if TYPE_CHECKING:
    from coeval.api import Answer, has_scenario, read, solve, species_trees

__version__ = "0.1.0"
__all__ = ["Answer", "CheckError", "InputError", "has_scenario", "read", "solve", "species_trees"]


def __getattr__(name: str) -> Any:
    """Load the API on first use: it imports ete3, which would cost every batch job a second."""
    if name in __all__:
        return getattr(import_module("coeval.api"), name)
    raise AttributeError(f"module 'coeval' has no attribute '{name}'")
