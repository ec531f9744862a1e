import re

import pytest

from coeval.errors import InputError
from coeval.reading.completeness import read_completeness
from coeval.settings import load_settings
from tests.conftest import write

CHECKM = """\
------------------------------------------------------------------------------
  Bin Id   Marker lineage        # genomes   0    5+   Completeness   Contamination
------------------------------------------------------------------------------
  A        k__Bacteria (UID203)     5449     21   0        80.00           0.86
  B        root (UID1)              5656     0    0       100.00           0.00
------------------------------------------------------------------------------
"""
BUSCO = """\
Input_file\tDataset\tComplete\tSingle\tDuplicated\tFragmented\tMissing\tn_markers
A.faa\tbacteria_odb10\t80.0\t79.0\t1.0\t5.0\t15.0\t124
B.fasta\tbacteria_odb10\t100.0\t100.0\t0.0\t0.0\t0.0\t124
"""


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
        ("My genomes, June\n\n,species,,completeness,note\n,A,,0.8,x\n,B,,1\n", "sequenced share"),
        (CHECKM, "sequenced share"),
        (re.sub(r"(?m)^-.*\n|^ +", "", re.sub(r"(?<=\S) {2,}", "\t", CHECKM)), "sequenced share"),
        (BUSCO, "sequenced share"),
        ("species\tnot_sequenced\nA\t0.2\nB\t0\n", "missing fraction"),
        ("A:0.2\nB:0\n", "missing fraction"),
        ("A 0.2\nB 0.0\n", "missing fraction"),
        ("species\tfraction missing\nA\t0.2\nB\t0\n", "missing fraction"),
        ("# species,missing\nA,20%\nB,0%\n", "missing fraction"),
    ],
)
def test_forms_of_one_table(read, content, meaning):
    found = read(content)
    sentence = found.how_read
    assert found.shares == {"A": 0.8, "B": 1}
    assert sentence.startswith(f"table.txt was read as the {meaning} of 2 genomes")
    assert sentence.endswith("A, with 80% sequenced.")


@pytest.mark.parametrize(
    ("name", "content", "share"),
    [
        ("fractionMissing.txt", "A\t0.7", 0.3),
        ("submission.csv", "A,0.95", 0.95),
        ("x.txt", "A:0.3", 0.7),
        ("x.txt", "A 0.3", 0.7),
    ],
)
def test_the_name_and_the_form_are_hints(read, name, content, share):
    assert read(content, name).shares == {"A": share}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("SPECIES: FAMILY_COVERAGE\nA: 0.5\n", "a share of gene families"),
        ("", "lists no species"),
        ("A 0.9\nB 0.8\n", "may hold the shares"),
        ("A:0.7\n", "may hold the shares"),
        ("A\t0.05\nB\t0.20\nC\t0.01\n", "add a first line with 'species'"),
        ("species\tsubmission\nA\t0.05\n", "add a first line with 'species'"),
        ("species\tcomplete\nA\t0.2\nB\t0\n", "line 3: 0 would mean that nothing of 'B' was"),
        ("species,missing\nA,0.2\nB,1\n", "line 3: 1 would mean that nothing of 'B' was"),
        ("A\t0.9\nB\t80\n", "line 1 has 0.9, but other values are above 1"),
        ("A\t1.02\n", "just above 1"),
        ("A\t120%\n", "give a share from 0 to 1"),
        ("A\t-0.1\n", "give a share from 0 to 1"),
        ("A,\nB,1\n", "line 1 is not a species and a number"),
        ("A\tNA\nB\t1\n", "line 1 is not a species and a number"),
        ("A\t0.5\t0.7\n", "line 1 is not a species and a number"),
        ("name\tx\ty\nA\t0.5\t0.7\n", "does not single out a column"),
        ("A\t0.5\nA\t0.7\n", "a second value"),
        ("Bb\t0.5\n", "'Bb' is not in the species tree, nor is any other name (nearest: 'B')"),
    ],
)
def test_what_is_doubtful_or_impossible_is_refused(read, content, words):
    with pytest.raises(InputError, match=r"^completeness table\.txt: ") as error:
        read(content)
    assert words in str(error.value)


def test_a_genome_outside_the_tree_is_skipped_and_named(read):
    found = read("Name\tCompleteness\tContamination\nA\t80\t1\nbin7\t0.5\t4\n")
    assert found.shares == {"A": 0.8}
    assert "'bin7'" in found.warnings[0]
