"""The API ignores no argument in silence."""

import pytest

import coeval
from coeval.resources import EXAMPLE, PLAIN_EXAMPLE

FAMILY, TREE = EXAMPLE / "family06.nhx", EXAMPLE / "true_species_tree.nwk"


@pytest.mark.parametrize(
    ("function", "arguments", "keyword"),
    [
        (
            coeval.reconcile,
            [PLAIN_EXAMPLE / "family01.nwk", PLAIN_EXAMPLE.parent / TREE.name],
            "repair",
        ),
        (coeval.infer_species_tree, [PLAIN_EXAMPLE], "by_family"),
        (coeval.read, [FAMILY], "reconcile"),
        (coeval.date_speciations, [FAMILY], "repair"),
        (coeval.repair_history, [FAMILY, TREE], "dating"),
    ],
)
def test_a_keyword_that_cannot_be_honoured_is_named(function, arguments, keyword):
    with pytest.warns(UserWarning, match=f"{function.__name__} cannot honour .*'{keyword}'"):
        function(*arguments, **{keyword: True})


@pytest.mark.parametrize("wrong", [7, None, {"a": "b"}, [b"(a,b);"]])
def test_input_of_the_wrong_type(wrong):
    names = "solve", "species_trees", "read", "load", "reconcile", "infer_species_tree"
    for name in (*names, "date_speciations"):
        with pytest.raises(coeval.InputError, match="cannot be"):
            getattr(coeval, name)(wrong)
    for function in (coeval.repair_history, coeval.reconcile, coeval.date_speciations):
        with pytest.raises(coeval.InputError, match="species_tree cannot be"):
            function(FAMILY, wrong or 0.5)
