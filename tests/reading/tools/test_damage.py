"""Damaged and oversized input gives a result or our own error, never a crash."""

import gzip
import tracemalloc

import pytest

from coeval.analysis.verdicts import analyse
from coeval.errors import InputError
from coeval.io import limits
from coeval.present.words.story import tell
from coeval.results.rows import checked_row
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.tools import samples
from tests.trees import seeded

TEXTS = {name: text for name, (text, _, _) in samples.FORMATS.items()}
TEXTS["nexus"] = f"#NEXUS\nbegin trees;\ntranslate 1 A_1;\ntree t = {samples.NHX}end;"


def damage(data, random):
    for _ in range(random.randint(1, 3)):
        i = random.randrange(len(data) + 1)
        j = min(len(data), i + random.choice([1, 1, 3, 20, 200]))
        junk = bytes([random.choice(b"()[],;:'\"<>/{}@.|=&\n\t\0\xff 0-TS")])
        middle = random.choice([b"", junk, junk + data[i:j], data[i:j] * 2])
        data = data[:i] + middle + (data[j:] if random.random() < 0.9 else b"")
    return data


@pytest.mark.parametrize("name", [*TEXTS, "gzip"])
def test_damaged_gene_trees(read, name):
    clean = gzip.compress(samples.NHX.encode(), mtime=0) if name == "gzip" else TEXTS[name].encode()
    settings, refused = load_settings({}), 0
    for random in seeded(120):
        families = read(damage(clean, random), species_tree=random.choice(["auto", "sp.nwk"]))
        assert families
        for family in families:
            result = analyse(family, settings)
            assert checked_row(result).verified or family.note.startswith("family.data")
            assert tell(result)
        refused += families[0].tree is None
    assert refused > 30


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("species_tree", samples.SPECIES_TREE),
        ("species_tree", TEXTS["nexus"]),
        ("species_tree", samples.XML),
        ("species_tree", TEXTS["ale"]),
        ("species_tree", samples.ASYMMETREE),
        ("species_map", "gene,species\na,A\nb,B\n"),
    ],
)
def test_damaged_side_files(read, key, text):
    """The clean file is taken, many damaged ones are not, and no other error is raised."""
    write({"side": text})
    assert read(samples.NHX, **{key: "side"})[0].tree
    refused = 0
    for random in seeded(80):
        write({"side": damage(text.encode(), random)})
        try:
            assert read(samples.NHX, **{key: "side"})[0].tree
        except InputError as error:
            assert str(error).startswith(f"{key} side: ")
            refused += 1
    assert refused >= 15


def test_the_limits_are_well_above_real_use():
    limits.check_vertices(1_000_000)
    limits.check_species(20_000, 1_000_000)


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_VERTICES", 4, "nodes"),
        ("MAX_SPECIES", 2, "species"),
        ("MAX_VERTICES_TIMES_SPECIES", 20, "nodes times"),
        ("MAX_TREE_CHARACTERS", 100, "characters"),
        ("MAX_DECOMPRESSED_BYTES", 100, "decompresses"),
    ],
)
@pytest.mark.parametrize("name", ["nhx", "recphyloxml", "asymmetree"])
def test_limits(read, monkeypatch, name, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    (family,) = read(gzip.compress(TEXTS[name].encode()))
    assert family.tree is None
    assert words in family.note
    assert "limit" in family.note


@pytest.mark.parametrize("filling", [b"(", b"\n"])
def test_a_compression_bomb_is_refused_in_bounded_memory(read, monkeypatch, filling):
    monkeypatch.setattr(limits, "MAX_DECOMPRESSED_BYTES", 2**26)
    bomb = gzip.compress(filling * 2**22) * 1000
    tracemalloc.start()
    (family,) = read(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "decompresses" in family.note
    assert peak < 2**24


def test_xml_entities_are_refused(read):
    doctype = '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
    (family,) = read(doctype + samples.XML.replace("A_1", "&b;"))
    assert "declares entities" in family.note
