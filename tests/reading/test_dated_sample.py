import pytest

from coeval.errors import InputError
from coeval.reading.given_file import read_dated_sample
from coeval.reading.tools.species_files import SpeciesText
from coeval.settings import load_settings
from tests.conftest import write
from tests.written import xml

pytestmark = pytest.mark.usefixtures("coeval")
AGES = [(1, 2), (2, 1), (1.5, 0.5), (2.5, 1.5)]


def tree(ab, cd, names="ABCD", note="", turned=False):
    a, b, c, d = (name + note for name in names)
    sides = [f"({a}:{ab},{b}:{ab}){note}:{3 - ab}", f"({c}:{cd:e},{d}:{cd:e}){note}:{3 - cd}"]
    return f"({','.join(sides[:: -1 if turned else 1])}){note}"


def nexus(trees):
    table = "Translate\n 1 A,\n 2 B,\n 3 C,\n 4 D\n;"
    return f"#NEXUS\nBegin trees;\n{table}\n{''.join(trees)}End;\n"


FILES = {
    "lines": "".join(f"{tree(*ages, turned=i == 2)};\n" for i, ages in enumerate(AGES)),
    "translated": nexus(
        f"tree STATE_{i} [&lnP=-1.5] = [&R] {tree(*ages, '1234', f'[&rate={i / 7}]')}:0.0;\n"
        for i, ages in enumerate(AGES)
    ),
    "columns": "Iteration\tPosterior\tLikelihood\tPrior\ttimetree\n"
    + "".join(
        f"{i}\t-9.1\t-8\t-1.1\t{tree(*ages, note='[&index=1]')}:0.000000;\n"
        for i, ages in enumerate(AGES)
    ),
}


def sample(text, name="dated", **config):
    write({name: text})
    return read_dated_sample(load_settings({"species_tree": name, "dates": True, **config}))


def ages_of(found, species):
    return found.ages[:, found.mean.lca_of(species)].tolist()


@pytest.mark.parametrize("layout", FILES)
def test_each_way_to_write_a_sample(layout):
    found = sample(FILES[layout])
    assert [*zip(ages_of(found, "AB"), ages_of(found, "CD"), strict=True)] == AGES
    assert [found.mean.time[found.mean.lca_of(s)] for s in ("AB", "CD", "AD")] == [-1.75, -1.25, -3]


def test_a_name_that_looks_like_a_length():
    found = sample(
        "".join(f"{tree(*ages, [chr(39) + 'A:7' + chr(39), *'BCD'])};\n" for ages in AGES)
    )
    assert ages_of(found, ["A:7", "B"]) == [ab for ab, _ in AGES]


def test_trees_of_one_spelling_are_parsed_once(monkeypatch):
    parsed, parse = [], SpeciesText.tree_of
    monkeypatch.setattr(SpeciesText, "tree_of", lambda *a: parsed.append(a) or parse(*a))
    assert len(sample(FILES["lines"] * 50).ages) == 200
    assert len(parsed) == 2


def test_ages_within_the_rounding_of_a_tree_are_equal():
    found = sample("((A:1,B:1):2,(C:1.00001,D:1.00001):2.00001);\n((A:1,B:1):2.00001,(C:1,D:1):2);")
    assert ages_of(found, "AB") == ages_of(found, "CD")


def test_burn_in():
    start = "((A:1,C:1):1,(B:1,D:1):1);\n"
    assert ages_of(sample(start + FILES["lines"], burn_in=3), "AB") == [1.5, 2.5]
    assert sample(FILES["lines"], burn_in=0.5).dropped == 2
    assert sample(FILES["lines"], "clock.run1.t").dropped == 1
    with pytest.raises(InputError, match="^species_tree dated: it has 4 trees, so a burn_in of 4"):
        sample(FILES["lines"], burn_in=4)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("((A:1,C:1):1,(B:1,D:1):1);", "has the clade of A and C, which tree 1 lacks.*fixed"),
        ("(A:2,B:2,(C:1,D:1):1);", "lacks the clade of A and B, which tree 1 has"),
        ("((A:1,B:1):1,(C:1,E:1):1);", "in the species D and E"),
        ("((A,B),(C,D));", "lacks branch lengths"),
        ("((A:1,B:2):1,(C:1,D:1):1);", "not ultrametric"),
        ("((A:3,B:3):-1,(C:1,D:1):1);", "negative length"),
        ("((A:1,B:1):1,(C:1,D:1", "cut short"),
    ],
)
def test_a_bad_tree_is_named(last, cause):
    with pytest.raises(InputError, match=f"^species_tree dated: tree 5, line 5.*{cause}"):
        sample(FILES["lines"] + last)


def test_the_verdicts_use_the_mean_ages_and_say_so(solve, remarks):
    write({"f.xml": xml("S@ab(A,T@B(B,>S@cd(C,D)))"), "dated": FILES["lines"]})
    arguments = "f.xml", "--species-tree", "dated", "--dates"
    assert solve(*arguments)[0]["recorded_status"] == "feasible"  # the first tree forbids it
    assert "the mean ages of 4 trees; burn_in dropped none" in remarks(*arguments)
    assert "or set dates" in remarks(*arguments[:-1], status=2)
