"""From families to ranks, probabilities and constraints."""

import math
from dataclasses import replace

import pytest

import coeval as api
from coeval.errors import InputError
from coeval.model.family import Naming
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.planning import make_plan
from coeval.present.words import console as words
from coeval.reading.trees.species_trees import from_newick
from coeval.results import dating_tables
from coeval.results.records import DatingRecord
from coeval.settings import load_settings
from tests.analysis.dating.scoring import dated, evidence_of, scores, simulated
from tests.conftest import write
from tests.reading.tools import samples
from tests.written import family_of, history, xml

ORDERING = "T@A(A,>S@cd(C,D))"
"""A lives when cd does, so ab is older than cd."""


def family(text, unit="", species="((A,B)ab,(C,D)cd)r;"):
    naming = Naming(unit=unit, sampled=bool(unit))
    return replace(family_of(history(text, species)), source=unit or "f", naming=naming)


def test_weights_whatever_the_batches_and_the_order_of_the_species():
    twice = f"D@A({ORDERING},{ORDERING})"
    families = [family(twice, "a"), family("A", "a", "((D,C)cd,(A,B)ab)r;"), family("A", "a")]
    families += [family(ORDERING, "a", "((D,C)cd,(A,B)ab)r;"), family(ORDERING), family(ORDERING)]
    families += [family(ORDERING, "b"), family("A", "c", "((A,C)x,(B,D)y)r;")]
    found = evidence_of(families)
    a, ab, cd = (found.tree.vertex_of[name] for name in ("A", "ab", "cd"))
    assert (found.trees, found.left_out, found.weights) == (7, 1, {(a, cd): 3.5})
    assert found.cells == pytest.approx({(a, cd): 0.25 + 3 / 3})
    assert found.penalties == pytest.approx({(ab, cd): -4 * math.log(1 - 0.95 / 2)})
    assert evidence_of(families, batches=3) == found


@pytest.fixture(scope="module")
def noisy():
    truth, families = simulated(1, 20, 200, wrong=0.2)
    return truth, families, dated(evidence_of(families), 500)


def test_the_transfers_beat_the_shape_and_the_probabilities_hold(noisy):
    truth, families, dates = noisy
    right, likely, exported = scores(dates, truth)
    without = [replace(f, history=None) for f in families]
    bare = [f for f in families if not any(f.tree.transferred)]
    assert right > scores(dated(evidence_of(bare)), truth)[0] + 0.05
    assert min(right, scores(dated(evidence_of(without), 300), truth)[0]) > 0.88
    assert sum(likely) >= 0.97 * len(likely) > 10
    assert all(exported) and len(exported) > 5
    assert all(row.low <= row.rank <= row.high for row in dates.ranks)


def test_no_constraint_follows_from_the_others(noisy):
    tree, pairs = noisy[2].tree, noisy[2].constraints
    for old, young in pairs:
        arcs = [
            *(pair for pair in pairs if pair != (old, young)),
            *zip(tree.parent, range(99), strict=False),
        ]
        later = [old]
        for x in later:
            later += {b for a, b in arcs if a == x} - set(later)
        assert young not in later
        assert tree.time[old] < tree.time[young]


def test_the_files_for_the_clocks():
    tree = from_newick("((B,'=A')ab,('C,1',D)cd)r;")
    pair = [(tree.vertex_of["ab"], tree.vertex_of["cd"])]
    assert dating_tables.for_revbayes(tree, pair) == "B\t=A\tC,1\tD\n"
    assert dating_tables.for_mcmcdate(tree, pair).splitlines() == [
        "Name,YoungerLeafA,YoungerLeafB,OlderLeafA,OlderLeafB,ProbabilityMass",
        'transfers1,"C,1",D,B,=A,0.025',
    ]


def test_few_transfers_export_little_and_none_exports_nothing():
    _, families = simulated(2, 60, 60, transfer=0.08)
    few = dated(evidence_of(families[:40]), 600)
    assert 10 < few.summary.transfer_weight < 40
    assert len(few.constraints) <= 2
    none = dated(evidence_of(f for f in families if not any(f.tree.transferred)))
    assert none.constraints == []
    assert all(row.probability == row.prior for row in none.pairs)
    assert "nothing to date by" in words.dating_in_short(none.summary)


def warnings(dates):
    return words._dating_warnings(DatingRecord(dates.summary, dates.tree, [], [], []))


def test_short_chains_are_reported_and_branch_lengths_are_not_read(noisy):
    truth, families, dates = noisy
    short = dated(evidence_of(families), 10)
    assert "set dating_sweeps to 40" in warnings(short)[0]
    assert warnings(dates) == []
    assert dated(evidence_of(replace(f, named_tree=truth) for f in families), 10) == short


def test_two_species_have_one_order():
    dates = dated(evidence_of([family("T@A(A,>B)", species="(A,B)r;")]), 10)
    assert (dates.tree, dates.pairs) == (SpeciesTree([-1, 0, 0], ["r", "A", "B"], [1, 2, 2]), [])


@pytest.mark.parametrize("key", ["dating", "repair"])
@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"input": "f.nhx"}, "needs a binary species tree, but the input stores none"),
        ({"input": "a.xml", "species_tree": "none"}, "needs a binary species tree; set"),
        ({"input": "a.xml", "species_tree": "star"}, "above 'A' and 'D' has 3 children"),
        ({"input": "*.xml"}, "a.xml and b.xml carry different ones"),
    ],
)
def test_a_missing_tree_is_named_before_any_job(coeval, key, config, message):
    write({"f.nhx": samples.NHX, "a.xml": xml("A"), "star": "((A,B),C,D);"})
    write({"b.xml": xml("A", "((A,C)x,(B,D)y)r;")})
    with pytest.raises(InputError, match=message):
        make_plan(load_settings({**config, key: True}))


def test_from_python(coeval):
    write({f"in/f{number}.xml": xml(ORDERING) for number in range(40)})
    found = api.date_speciations("in", dating_sweeps=200)
    assert found.constraints == [("ab", "cd")]
    assert list(found.ranks["vertex"]) == ["r", "ab", "cd"]
    assert (found.species_tree & "cd").time == 3
    assert api.date_speciations(api.read("in"), dating_sweeps=200).pairs.equals(found.pairs)
