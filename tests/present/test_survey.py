"""Which rows the page lists."""

import pandas as pd
import pytest

from coeval.present.page import histories, survey
from coeval.present.page.families import family_table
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
    one, other = (
        family_table(
            found,
            ["recorded_status"],
            True,
            pd.DataFrame(columns=["family", "description", "categories"]),
        ).values
        for found in (whole, short)
    )
    assert one | {"message": []} == other | {"message": []}


def test_a_large_run_has_the_histories_of_its_first_families_and_says_so(once, monkeypatch):
    run = Run.finished(once(runs.sampled) / "results")
    whole = histories.family_histories(run, repaired=False, with_trees=True)
    assert whole.is_complete and len(whole.events) == len(whole.consensus) == 23
    monkeypatch.setattr(histories, "MOST_FAMILIES", 5)
    monkeypatch.setattr(histories, "MOST_COUNTS", 1000)
    first = histories.family_histories(run, repaired=False, with_trees=True)
    assert not first.is_complete and not first.consensus and 0 < len(first.events) < 23
    assert all(events == whole.events[name] for name, events in first.events.items())
