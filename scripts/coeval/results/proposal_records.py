"""The trees that are to be weighed, as a stored record."""

from coeval.analysis.reconcile.model import Rates
from coeval.analysis.species_tree.estimate import Proposal
from coeval.model.species_tree import SpeciesTree
from coeval.results.codec import tree_record
from coeval.results.store import Record


def proposal_record(proposal: Proposal) -> Record:
    candidates = [[tree_record(tree), [*rates]] for tree, rates in proposal.candidates]
    changed = {"tree": tree_record(proposal.tree), "rates": [*proposal.rates]}
    return vars(proposal) | changed | {"candidates": candidates}


def proposal_of(record: Record) -> Proposal:
    candidates = [(SpeciesTree(**tree), Rates(*rates)) for tree, rates in record["candidates"]]
    changed: Record = {"tree": SpeciesTree(**record["tree"]), "rates": Rates(*record["rates"])}
    changed["candidates"] = candidates
    return Proposal(**record | changed)
