"""The plain code, or compiled code that gives the same results.

Loading numba takes a job most of a second, so only much work is worth it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from coeval.model import placement
from coeval.model.gene_tree import GeneTree
from coeval.model.places import Places
from coeval.model.species_tree import SpeciesTree
from coeval.solver.solve import Solver
from coeval.syntax import newick_writer

WORTH_COMPILING = 1000
"""Trees."""


def _defers(*_arguments: object) -> bool:
    return False


@dataclass(frozen=True)
class Engine:
    solver: type[Solver] = Solver
    accepts_verdict: Callable[..., bool] = _defers
    """What these two do not accept goes to the plain checker, which says why if it is wrong."""
    accepts_history: Callable[..., bool] = _defers
    write_ranked: Callable[[SpeciesTree], str] = newick_writer.write_ranked
    write_topology: Callable[[SpeciesTree], str] = newick_writer.write_topology
    lowest_placement: Callable[[GeneTree, SpeciesTree], Places] = placement.lowest_placement


PLAIN = Engine()


def engine_for(trees: int) -> Engine:
    return compiled_engine() if trees >= WORTH_COMPILING else PLAIN


@cache
def compiled_engine() -> Engine:
    from coeval.branches.fast import lowest_placement
    from coeval.checker.fast.accept import accepts_history, accepts_verdict
    from coeval.solver.fast.solve import FastSolver
    from coeval.syntax.fast_writer import write_ranked, write_topology

    return Engine(
        FastSolver, accepts_verdict, accepts_history, write_ranked, write_topology, lowest_placement
    )
