from coeval.analysis.verdicts import analyse
from coeval.model.family import FamilyTree
from coeval.model.verdict import CONFLICTS
from coeval.present.words.story import tell
from coeval.reading.tools import nhx
from coeval.results.messages import message
from coeval.settings import load_settings
from tests import trees
from tests.conftest import write


def story(tree, given=None):
    return tell(analyse(FamilyTree("f", 1, tree, given), load_settings({})))


def test_a_time_conflict():
    text = story(trees.genes(trees.ALGORITHM_2_FAILS))
    assert "the transfer that joins c1 and a5 goes from a lineage that leads to c" in text.lower()
    assert "needs C and A to have diverged already" in text
    assert "the speciation that joins a4 and c3 is still in a common ancestor of A and C" in text
    assert "Suspect: one transfer" in text
    assert "'transfers: indirect'" in text


def test_own_names_are_used_and_fillers_are_not():
    tree = trees.genes("S(S(A,B),A)")
    for name, expected in (
        ("n7", "n7 has"),
        ("NULL", "that joins a1 and a3"),
        ("98", "that joins"),
    ):
        tree.name[0] = name
        assert f"The speciation {expected}" in story(tree)


def test_several_facts_of_the_given_tree_are_summed_up():
    text = story(trees.genes("S(A,D(B,>S(C,D)))"), trees.species("((A,C),(B,D));"))
    assert "the given tree has A and B diverge at the same speciation as C and D" in text


def test_when_no_cut_helps():
    assert "cutting them all would not help" in story(trees.genes(f"T({trees.TWO_SHAPES},>E)"))


def test_every_conflict_has_a_story_and_a_line_that_name_its_species():
    settings, told = load_settings({}), 0
    for random in trees.seeded(600):
        tree = trees.random_genes(random, ["Aa", "Bb", "Cc", "Dd", "Ee"], 12)
        given = trees.random_species_tree(random, ["Aa", "Bb", "Cc", "Dd", "Ee"], 0.3)
        result = analyse(FamilyTree("f", 1, tree, given), settings)
        verdict = result.alone if result.alone.status in CONFLICTS else result.given
        for fact in verdict.proof[:3]:
            told += 1
            assert all(s in tell(result) and s in message(result) for s in fact.then)
    assert told > 300


def test_explain_picks_a_family(coeval):
    write(
        {
            "in/one.nhx": nhx.write(trees.genes("S(A,B)")),
            "in/two.nhx": nhx.write(trees.genes("S(A,A)")),
        }
    )
    assert coeval("explain", "in").count("Status:") == 2
    assert coeval("explain", "in", "two") == coeval("explain", "in/two.nhx")
    assert "Only one binary species tree fits" in coeval("explain", "in", "--family", "one")
    assert "the nearest are two" in coeval("explain", "in", "--family", "twoo", status=2)
