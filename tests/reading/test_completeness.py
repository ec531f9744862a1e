import pytest

from coeval.errors import InputError
from coeval.reading.completeness import read_completeness
from coeval.settings import load_settings
from tests.conftest import write


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def shares(content, name="table.txt"):
        write({name: content, "same.tsv": "Ant\tA\n"})
        config = {"input": "x", "reconcile": True, "species_synonyms": "same.tsv"}
        return read_completeness(load_settings(config | {"completeness": name}), ["A", "B", "C"])

    return shares


@pytest.mark.parametrize(
    ("content", "meaning"),
    [
        ("A\t0.8\nB\t1\n", "sequenced share"),
        ("Ant,80%\nb,100 %\n", "sequenced share"),
        ("A;0,8\nB;1\n", "sequenced share"),
        ("species,share\nA,80\nB,100\n", "sequenced share"),
        ("A 0.8\nB 1\n", "sequenced share"),
        ("species completeness\nA:0.8\nB:1\n", "sequenced share"),
        ("Bin\tContamination\tCompleteness\nA\t3\t80\nB\t0\t100\n", "sequenced share"),
        ("completeness\tspecies\n0.8\tA\n1\tB\n", "sequenced share"),
        ("Name,Completeness,Completeness_Model_Used\nA,80,x\nB,100,y\n", "sequenced share"),
        ("species;completeness\nB;1,0\nA;0,8\n", "sequenced share"),
        ("species\tnot_sequenced\nA\t0.2\nB\t0\n", "missing fraction"),
        ("A:0.2\nB:0\n", "missing fraction"),
        ("A 0.2\nB 0.0\n", "missing fraction"),
        ("species\tfraction missing\nA\t0.2\nB\t0\n", "missing fraction"),
        ("# species,missing\nA,20%\nB,0%\n", "missing fraction"),
    ],
)
def test_forms_of_one_table(read, content, meaning):
    shares, sentence = read(content)
    assert shares == {"A": 0.8, "B": 1}
    assert sentence.startswith(f"table.txt was read as the {meaning} of 2 genomes")
    assert sentence.endswith("A, with 80% sequenced.")


@pytest.mark.parametrize(
    ("name", "content", "share"),
    [
        ("fractionMissing.txt", "A\t0.7", 0.3),
        ("completeness.txt", "A 0.7", 0.7),
        ("x.txt", "A:0.7", 0.3),
        ("x.txt", "A 0.3", 0.7),
        ("x.txt", "A\t0.3", 0.3),
    ],
)
def test_the_name_and_the_form_are_hints(read, name, content, share):
    assert read(content, name)[0] == {"A": share}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("SPECIES: FAMILY_COVERAGE\nA: 0.5\n", "a share of gene families"),
        ("", "lists no species"),
        ("A 0.9\nB 0.8\n", "may hold the shares"),
        ("A\t0.2\nB\t0\n", "line 2: 0 would mean that nothing of 'B' was sequenced"),
        ("A:0.2\nB:1\n", "line 2: 1 would mean that nothing of 'B' was sequenced"),
        ("A\t0.9\nB\t80\n", "line 1 has 0.9, but other values are above 1"),
        ("A\t1.02\n", "just above 1"),
        ("A\t120%\n", "give a share from 0 to 1"),
        ("A\t-0.1\n", "give a share from 0 to 1"),
        ("A\tNA\nB\t1\n", "line 1 is not a species and a number"),
        ("A\t0.5\t0.7\n", "line 1 is not a species and a number"),
        ("name\tx\ty\nA\t0.5\t0.7\n", "does not single out a column"),
        ("A\t0.5\nA\t0.7\n", "a second value"),
        ("Bb\t0.5\n", "'Bb' is not in the species tree (nearest names: 'B')"),
    ],
)
def test_what_is_doubtful_or_impossible_is_refused(read, content, words):
    with pytest.raises(InputError, match=r"^completeness table\.txt: ") as error:
        read(content)
    assert words in str(error.value)
