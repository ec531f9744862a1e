"""Which rows the page lists."""

import pytest

from coeval.report import survey
from coeval.results.run import Run
from tests.conftest import write
from tests.tools import samples
from tests.workflow.running import to_tables


@pytest.mark.parametrize(
    ("sizes", "others", "most"),
    [([100] * 10_000, 0, 10), ([5, 10**6], 0, 99_995), ([100] * 10, 10**6, 1), ([7, 9], 1, 17)],
)
def test_how_many_samples_fit(sizes, others, most):
    assert survey.samples_to_list(sizes, sum(sizes) + others) == most


def test_a_large_run_lists_every_family_with_its_first_samples(tmp_path, coeval, monkeypatch):
    write({f"in/{name}.uml_rec": samples.ale(*[samples.ALE_TREE] * 5) for name in "ab"})
    write({"in/c.nhx": samples.NHX})
    to_tables(tmp_path, input="in")
    monkeypatch.setattr(survey, "MOST_ROWS", 6)
    found = survey.Survey(Run.finished(tmp_path / "results"))
    columns = found.columns()
    assert (columns["family"], columns["tree"]) == (tuple("aabbc"), (1, 2, 1, 2, 1))
    assert (found.trees, round(found.verified)) == (11, 3)
    assert coeval("explain", "results", "b").count("b.uml_rec, tree") == 5
