"""Which rows the page lists."""

from collections import defaultdict

import pytest

from coeval.present.page import lists, survey
from coeval.present.page.families import family_table
from coeval.present.page.tables import tables_of
from coeval.results import frames
from coeval.results.run import Run
from tests import runs


@pytest.mark.parametrize(
    ("sizes", "others", "most"),
    [([100] * 10_000, 0, 10), ([5, 10**6], 0, 99_995), ([100] * 10, 10**6, 1), ([7, 9], 1, 17)],
)
def test_how_many_samples_fit(sizes, others, most):
    assert survey.samples_to_list(sizes, sum(sizes) + others) == most


def test_a_large_run_counts_all_samples_and_lists_the_first(once, monkeypatch):
    run = Run.finished(once(runs.sampled) / "results")
    whole = survey.Survey(run)
    monkeypatch.setattr(survey, "MOST_ROWS", 2 * len(whole.families))
    short = survey.Survey(run)
    assert {len(family.trees) for family in short.families.values()} == {2}
    assert {tuple(family.numbers()) for family in short.families.values()} == {(10, 11)}
    one, other = (family_table(found, ["recorded_status"], True).values for found in (whole, short))
    assert one | {"message": []} == other | {"message": []}


def test_a_long_list_keeps_its_heaviest_families_and_counts_the_rest(once, monkeypatch):
    results = once(runs.sampled) / "results"
    branches = tables_of(results, defaultdict(bool))["branches"]
    whole = lists.branch_lists(results, branches)
    monkeypatch.setattr(lists, "MOST_ROWS", 20)
    monkeypatch.setattr(frames, "_ROWS_AT_A_TIME", 70)
    for every, first in zip(whole, lists.branch_lists(results, branches), strict=True):
        names = every["had"]["values"]["family"]
        assert first["had"]["values"]["family"] == names[:10]
        assert first["had"]["left_out"] == len(names[10:]) > 0
