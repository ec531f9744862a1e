"""Small cases of plain trees whose answers were worked out elsewhere."""

import pytest

import coeval
from tests.conftest import shared
from tests.trees import clades, species


@pytest.fixture
def cases():
    return shared("cases/faults")


def routes(root):
    return [{node.up.place, node.arrival} for node in root.traverse() if hasattr(node, "arrival")]


@pytest.mark.parametrize(("name", "right"), [("agrees", []), ("transfer", [{"A", "F"}])])
def test_most_draws_have_the_plain_answer(cases, name, right):
    folder = cases / "plain-unrooted"
    drawn = coeval.reconcile(folder / f"{name}.treefile", folder / "species.nwk").histories[name]
    assert [*map(routes, drawn)].count(right) > len(drawn) / 2


def test_bootstraps_are_one_family(cases):
    folder = cases / "ufboot-samples"
    assert [*coeval.reconcile(folder / "fam.ufboot", folder / "species.nwk").histories] == ["fam"]


def test_the_root_of_unrooted_families(cases):
    found = coeval.infer_species_tree(cases / "genome-unrooted/genes.nwk", species_pattern="(.*)_")
    right = species("(((A,B),C),((D,E),F));")
    assert clades(species(found.species_tree.write(format=9))) == clades(right)


def test_the_likelier_of_two_roots(cases):
    folder = cases / "candidate-roots"
    found = coeval.infer_species_tree(folder / "genes.nwk", candidates=folder / "candidates.nwk")
    first, second, _ = found.candidates["log_likelihood"]
    assert first > second
