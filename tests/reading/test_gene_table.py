"""The table of all families, in each form that tools write."""

from collections import Counter

import pytest

import coeval
from coeval.api.inferring import read_plain_input
from tests.conftest import write

TREE = "((Aa_1,Bb_1),Cc_1,Dd_1);"
SPECIES = "((Aa,Bb),(Cc,Dd));"
WITHOUT_TREE = {"OG2": {"Aa": 2, "Cc": 1}, "OG3": {"Dd": 1}}
FORMS = {
    "orthogroups": "Orthogroup|Aa|Bb|Cc|Dd\nOG1|1a|1b|1c|1d\nOG2|x, y||z|\nOG3||||w",
    "genes with numbers": "Orthogroup|Aa|Bb|Cc|Dd\nOG1|1001|2|3|4\nOG2|1002, 7||8|\nOG3||||5009",
    "gene count": "Orthogroup|Aa|Bb|Cc|Dd|Total\nOG1|1|1|1|1|4\nOG2|2|0|1|0|3\nOG3|0|0|0|1|1",
    "cafe": "Desc|Family ID|Aa|Bb|Cc|Dd\n(null)|OG1|1|1|1|1\n(null)|OG2|2|0|1|0\nx|OG3|0|0|0|1",
    "count": "name|Dd|Cc|Bb|Aa\nOG1|1|1|1|1\nOG2|0|1|0|2\nOG3|1|0|0|0\nOG4|0|0|0|0",
    "from R": "Aa|Bb|Cc|Dd\nOG1|1|1|1|1\nOG2|2|0|1|0\nOG3|0|0|0|1",
    "from pandas": "|family|aa.faa|Bb|Cc|Dd\n0|OG1|1.0|1|1|1\n1|OG2|2.0|0|1|0\n2|OG3|0.0|0|0|1",
    "rows": "species|gene|family\nAa|a|OG1\nBb|b|OG1\nCc|c|OG1\nDd|d|OG1\n"
    "Aa|x|OG2\nDd|w|OG3\nAa|y|OG2\nCc|z|OG2",
    "rows without a header": "OG1|a|Aa\nOG1|b|Bb\nOG1|c|Cc\nOG1|d|Dd\n"
    "OG2|x|Aa\nOG2|y|Aa\nOG2|z|Cc\nOG3|w|Dd",
}


@pytest.fixture
def treeless(tmp_path, monkeypatch):
    def read(table, trees=None, **keys):
        monkeypatch.chdir(tmp_path)
        write({f"in/{name}": text for name, text in (trees or {"OG1.fa.aln.nwk": TREE}).items()})
        write({"in/genes.tsv": table.replace("|", "\t") + "\n", "species.nwk": SPECIES})
        keys["gene_table"] = "in/genes.tsv"
        families = read_plain_input("in", "species.nwk", keys).report.treeless.families
        return {x.naming.name: Counter(x.species) if x.was_read else x.note for x in families}

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_families_without_a_tree(treeless, form):
    assert treeless(FORMS[form]) == WITHOUT_TREE


def test_a_tree_wins_over_the_table(treeless):
    with pytest.warns(UserWarning, match="OG1 has 1 gene of Bb in its tree and 3 in the table"):
        assert treeless(FORMS["count"].replace("1|1|1|1", "1|1|1|3")) == WITHOUT_TREE


def test_trees_of_other_names_are_found_by_their_genes_or_a_pattern(treeless):
    trees = {"tree_of_OG1_v2.nwk": TREE}
    assert treeless(FORMS["orthogroups"].replace("1a|1b|1c|1d", "1|1|1|1"), trees) == WITHOUT_TREE
    with pytest.raises(coeval.InputError, match="would count twice; set family_pattern"):
        treeless(FORMS["count"], trees)
    assert treeless(FORMS["count"], trees, family_pattern=r"(OG\d+)") == WITHOUT_TREE
    with pytest.raises(coeval.InputError, match="family_pattern '.X.' matches no file"):
        treeless(FORMS["count"], trees, family_pattern="(X)")


def test_a_bad_cell_costs_only_its_family(treeless):
    with pytest.warns(UserWarning, match="1 family could not be read"):
        found = treeless(FORMS["gene count"] + "\nOG4|1|?|1|1|3\nOG5|1|1|0|0|2")
    assert "line 5 has '?' for Bb" in found["OG4"] and found["OG5"] == {"Aa": 1, "Bb": 1}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("family|W|X|Y\nOG1|1|1|1", "no heading or column has the run's species"),
        ("OG1|Aa|1\nOG1|Bb|1\nOG2|Aa|2", "may hold genes or counts"),
        (FORMS["count"] + "\nOG2|1|1|1|1", "line 6 repeats the family 'OG2'"),
        ("family|Aa|Bb|Cc", "it lists no family"),
        ("family|gene|species", "it lists no family"),
        ("family|Aa|Bb|Aa\nOG1|1|1|1", "two columns are headed 'Aa'"),
    ],
)
def test_what_is_in_doubt_is_refused(treeless, table, message):
    with pytest.raises(coeval.InputError, match=f"gene_table in/genes.tsv: .*{message}"):
        treeless(table)


def test_an_orthofinder_folder_supplies_its_own_table(tmp_path):
    files = {
        "Gene_Trees/OG1_tree.txt": TREE,
        "Species_Tree/SpeciesTree_rooted.txt": SPECIES,
        "Orthogroups/Orthogroups.tsv": "Orthogroup|Aa|Bb|Cc|Dd\nOG1|1|1|1|1\nOG2|x, y||z|\n",
        "Orthogroups/Orthogroups_UnassignedGenes.tsv": "Orthogroup|Aa|Bb|Cc|Dd\nOG3||||w\n",
    }
    write({tmp_path / name: text.replace("|", "\t") for name, text in files.items()})
    found = coeval.reconcile(tmp_path, samples=2).histories
    assert [*found] == ["OG1", "OG2", "OG3"] and "w" in found["OG3"][0].get_leaf_names()
    assert [*coeval.reconcile(tmp_path, gene_table="none").histories] == ["OG1"]
    assert [*coeval.reconcile(tmp_path / "Gene_Trees/OG1_tree.txt").histories] == ["OG1"]
