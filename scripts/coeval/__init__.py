"""A rooted species tree, and time-consistent reconciliations of gene trees with it.

docs/python.md introduces the API. The examples in its docstrings run from the root of a clone,
after ``import coeval``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coeval.errors import CheckError, InputError

if TYPE_CHECKING:
    from coeval.api import Answer, has_scenario, read, solve, species_trees
    from coeval.api.dating import Dating, date_speciations
    from coeval.api.inferring import Inference, infer_species_tree
    from coeval.api.loading import Results, load
    from coeval.api.reconciling import Reconciliation, reconcile
    from coeval.api.repairing import RepairedHistory, repair_history

__version__ = "0.1.0"
_MODULES = {
    **dict.fromkeys(("Answer", "has_scenario", "read", "solve", "species_trees"), "coeval.api"),
    **dict.fromkeys(("Dating", "date_speciations"), "coeval.api.dating"),
    **dict.fromkeys(("RepairedHistory", "repair_history"), "coeval.api.repairing"),
    **dict.fromkeys(("Inference", "infer_species_tree"), "coeval.api.inferring"),
    **dict.fromkeys(("Results", "load"), "coeval.api.loading"),
    **dict.fromkeys(("Reconciliation", "reconcile"), "coeval.api.reconciling"),
}
__all__ = [
    "Answer",
    "CheckError",
    "Dating",
    "Inference",
    "InputError",
    "Reconciliation",
    "RepairedHistory",
    "Results",
    "date_speciations",
    "has_scenario",
    "infer_species_tree",
    "load",
    "read",
    "reconcile",
    "repair_history",
    "solve",
    "species_trees",
]


def __getattr__(name: str) -> Any:
    """Load the API on first use: it imports ete3, which would cost every batch job a second."""
    if name in _MODULES:
        return getattr(import_module(_MODULES[name]), name)
    raise AttributeError(f"module 'coeval' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
