import gzip
from pathlib import Path

import pytest

from coeval.io import limits
from coeval.model.plain import PlainFamily
from coeval.reading.discover import discover
from coeval.reading.plain.families import read_plain
from coeval.reading.tools import TOOLS
from coeval.settings import load_settings
from tests.conftest import table, write
from tests.reading.orthology.conftest import WRITTEN
from tests.reading.tools.conftest import shape

PATTERN = {"species_pattern": "^(.)"}
LEGEND = "# file_a\tfile_b\n# a\tb\tevalue_ab\tbitscore_ab\tevalue_ba\tbitscore_ba\n"
SCORES = "\t0\t9\t0\t9\n"


def shapes(families):
    return [shape(family) for family in families]


@pytest.mark.parametrize(
    ("text", "config"),
    [
        ("gene1\tgene2\nA1\tB1\nA2\tB1\n", PATTERN),
        ('# by hand\n"Gene A","Gene B"\r\nA1,B1\r\nB1,A2\r\nB1,A1', PATTERN),
        ("#ortholog_1 ortholog_2 score\nA1 B1 0.5\nA2 B1 1\n", PATTERN),
        ("gene1;gene2;species1;species2\nx;x;A;B\ny;x;A;B\n", {}),
        ("A1\tB1\nA2\tB1\n", PATTERN | {"format": "pairs"}),
        ("gene1,gene2\nx,z\ny,z\n", {"species_map": "in/map.tsv"}),
        ("gene1,gene2\nA_1,B_1\nA_2,B_1\n", {"species_tree": "sp.nwk"}),
    ],
)
def test_a_table_of_pairs(read, text, config):
    files = {"in/calls.tsv": text, "sp.nwk": "(A,B);"}
    files |= {"in/map.tsv": "x\tA\ny\tA\nz\tB\n"} if "format" not in config else {}
    (family,) = read(files, input="in", **config)
    assert (shape(family), family.note, family.omits_transfers) == ("S(D(A,A),B)", "", True)


def test_other_tables_are_not_taken_for_pairs(read):
    files = {
        "in/tree.nwk": "(A1,B1)S;",
        "in/bare.tsv": "A1\tB1\n",
        "in/map.tsv": "gene\tspecies\nA1\tA\n",
        "in/neighbours.tsv": "gene1\tgene2\tdistance\nA1\tA2\t7\n",
        "in/Orthogroups.tsv": "Orthogroup\tA\tB\nOG1\tA1\tB1\n",
    }
    assert [family.source for family in read(files, input="in", **PATTERN)] == ["in/tree.nwk"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene\tspecies\nA1\tA\n", "header of a map"),
        ("A1\tA\nA2\tA\n", "paired with its own species 'A'"),
        ("A1\tB1\t0.9\n", "line 1 has 3 columns"),
        ("query\ttarget\nA1\tB1\n", "unknown header"),
    ],
)
def test_the_format_setting_does_not_make_pairs_of_anything(read, text, message):
    (family,) = read({"calls.tsv": text}, format="pairs", **PATTERN)
    assert family.tree is None
    assert message in family.note


@pytest.mark.parametrize("line", ["A1", "A1\tNA", "A1\tC1\tD1", "A1\tA1"])
def test_a_damaged_line_costs_only_its_family(read, line):
    bad, good = read({"calls.tsv": f"gene1\tgene2\nA1\tB1\nA2\tB2\n{line}\n"}, **PATTERN)
    assert (bad.tree, shape(good)) == (None, "S(A,B)")
    assert bad.note.startswith("calls.tsv, line 4: ")


def test_too_large_a_family_costs_no_other(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CALLED_GENES", 2)
    bad, good = read({"calls.tsv": "gene1,gene2\nA1,B1\nA1,C1\nA2,B2\n"}, **PATTERN)
    assert "link 3 genes with 'A1'" in bad.note
    assert shape(good) == "S(A,B)"


def test_the_row_of_a_feasible_family_says_what_was_changed(coeval):
    write({"calls.tsv": "gene1,gene2\nA1,B1\nB1,A2\nA2,B2\n"})
    (row,) = table(coeval("solve", "calls.tsv", "--species-pattern", "^(.)"))
    assert row["status"] == "feasible"
    assert "changed 1 orthology call to fit a gene tree" in row["message"]


def test_a_folder_that_proteinortho_wrote(read):
    families = read({}, input=str(WRITTEN))
    assert {Path(family.source).name for family in families} == {"sim.proteinortho-graph"}
    assert shapes(families) == ["S(D(S(D(A,D),B),B),C)", *["S(D(A,B,D),C)"] * 3]
    assert families[0].note.endswith("(0 added, 1 removed, 1 of those within one species)")


def test_its_flat_orthoxml_is_refused(read):
    (family,) = read({}, input=str(WRITTEN / "sim.proteinortho.tsv.xml"))
    assert family.note.endswith("give its .proteinortho-graph")


def test_a_graph_that_is_cut_short(read):
    good, bad = read({"graph": f"{LEGEND}# A.faa\tB.faa\n1\t1{SCORES}2\t2\t0"})
    assert shape(good) == "S(A,B)"
    assert bad.note.startswith("graph, line 5: the line is not two genes and four scores")


@pytest.mark.parametrize("block", ["# A.faa C.faa", "# A.fasta\tC.faa", LEGEND.strip()])
def test_a_block_without_clear_species_is_not_guessed(read, block):
    (family,) = read({"graph": f"{LEGEND}# A.faa\tB.faa\n1\t1{SCORES}{block}\n1\t2{SCORES}"})
    assert family.tree is None
    assert "species" in family.note


CALLS = {
    ("A", "B"): [("OG1", "a1, a2", "b1"), ("OG2", "a3", "b3"), ("OG2", "a4", "b4")],
    ("A", "C.x"): [("OG1", "a1, a2", "a1")],
    ("B", "C.x"): [("OG1", "b1", "a1")],
}
CALLS |= {(b, a): [(og, y, x) for og, x, y in rows] for (a, b), rows in CALLS.items()}
BY_PAIR = {
    f"run/Orthologues/Orthologues_{a}/{a}__v__{b}.tsv": f"Orthogroup\t{a}\t{b}\r\n"
    + "".join("\t".join(row) + "\r\n" for row in rows)
    for (a, b), rows in CALLS.items()
}
BY_SPECIES = {
    f"run/Orthologues/{own}.tsv": f"Orthogroup\tSpecies\t{own}\tOrthologs\n"
    + "".join(
        f"{og}\t{b}\t{x}\t{y}\n" for (a, b), rows in CALLS.items() if a == own for og, x, y in rows
    )
    for own in ("A", "B", "C.x")
}
PACKED = {f"{name}.gz": gzip.compress(text.encode()) for name, text in BY_SPECIES.items()}
BESIDE = {
    "run/Species_Tree/SpeciesTree_rooted.txt": "((A,B),C.x);",
    "run/Orthogroups/Orthogroups.orthoxml": '<orthoXML origin="OrthoFinder"></orthoXML>',
}


@pytest.mark.parametrize("files", [BY_PAIR, BY_SPECIES, PACKED, BY_PAIR | BY_SPECIES | PACKED])
@pytest.mark.parametrize("given", ["run", "run/Orthologues", "run/Orthologues/*A*"])
def test_orthologues_are_read_as_one(read, files, given):
    families = read(files | BESIDE, input=given)
    assert {family.naming.name: shape(family) for family in families} == {
        "OG1": "S(D(A,A),B,C.x)",
        "OG2.1": "S(A,B)",
        "OG2.2": "S(A,B)",
    }
    assert [family.species_tree.species for family in families] == [{"A", "B", "C.x"}] * 3


@pytest.mark.parametrize("given", ["run", "run/*es"])
def test_gene_trees_win_over_orthologues(read, given):
    trees = {"run/Resolved_Gene_Trees/OG1_tree.txt": "(A_a1,B_b1)n0;"}
    families = read(BY_PAIR | BESIDE | trees, input=given, species_overlap=True)
    assert [family.source for family in families] == [*trees]
    assert len(read({}, input="run/Orthologues")) == 3


def test_every_table_is_a_side_file(read):
    read(files := BY_PAIR | BY_SPECIES | BESIDE)
    (source,), _ = discover(load_settings({"input": "run"}))
    (tool,) = (tool for tool in TOOLS if tool.name == source.tool)
    due = {Path(name).absolute() for name in files if name.endswith((".tsv", ".txt"))}
    assert set(tool.own_files(Path(source.path).absolute())) == due


def test_missing_tables_are_not_taken_for_missing_calls(read):
    (family,) = read({name: text for name, text in BY_PAIR.items() if "_A/" in name})
    assert "no table in Orthologues has the orthologues of 'B' and 'C.x'" in family.note


def test_a_table_that_is_cut_short(read):
    name = "run/Orthologues/A.tsv"
    bad, *good = read(BY_SPECIES | {name: BY_SPECIES[name][:-4]})
    assert "line 5 of A.tsv is cut short" in bad.note
    assert shapes(good) == ["S(A,B)"] * 2


def test_a_table_out_of_its_folder_is_refused(read):
    (family,) = read({"A.tsv": BY_SPECIES["run/Orthologues/A.tsv"]})
    assert "give the folder Orthologues" in family.note


@pytest.mark.parametrize(
    ("given", "config", "species"),
    [
        ("run", {}, "A A B C.x"),
        (str(WRITTEN), {}, "A B B C D"),
        ("calls.tsv", PATTERN, "A A B"),
        ("calls.tsv", {}, "A1 A2 B1"),
    ],
)
def test_as_plain_trees(read, given, config, species):
    write(BY_PAIR | BESIDE | {"calls.tsv": "gene1,gene2\nA1,B1\nA2,B1\n"})
    found = read_plain(load_settings({"input": given, "reconcile": True} | config))
    families = [family for family in found if isinstance(family, PlainFamily)]
    assert all(family.shape for family in families)
    assert sorted(families[0].species) == species.split()
    assert ("changed 1 orthology call" in families[0].note) == (given == str(WRITTEN))


PAIRS = "species1,gene1,species2,gene2\nA,a{0},B,b{0}\n"


@pytest.mark.parametrize(
    "text",
    [
        "Orthologs of my project\n# gene1,gene2\n" + PAIRS.format(1) + PAIRS.format(2),
        "species1,gene1,,species2,gene2,score\nA,a1,,B,b1,0.9\nA,a2,,B,b2,\n",
        "\ufeff" + PAIRS.format(1) + "\ufeff" + PAIRS.format(2),
        PAIRS.format(1) + PAIRS.format(2).title(),
        '"","species1","gene1","species2","gene2"\n"1",A,a1,B,b1\n"2",A,a2,B,b2\n',
    ],
)
def test_joined_and_numbered_tables(solve, text):
    write({"calls.csv": text})
    assert [row["status"] for row in solve("calls.csv")] == ["feasible"] * 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('A,a2,B,"b2, b3"', "lists several genes"),
        ('A,a2,B,"b2,b3"', "lists several genes"),
        ("A,a2;a3,B,b2", "lists several genes"),
        ("a,a2,B,b2", "was 'A' before"),
    ],
)
def test_a_doubtful_cell_costs_its_family(solve, line, cause):
    write({"calls.csv": f"{PAIRS.format(1)}{line}\n"})
    sound, doubtful = sorted(solve("calls.csv"), key=lambda row: row["status"])
    assert sound["status"] == "feasible" and cause in doubtful["message"]


@pytest.mark.parametrize("header", ["query_id subject_id", "qseqid sseqid", "gene_id_1 gene_id_2"])
def test_an_unknown_header_is_no_family(coeval, header):
    write({"calls.txt": f"{header}\nA_1 B_1\n"})
    flags = "--format=pairs", "--species-pattern=^([^_]+)"
    assert "unknown header" in coeval("solve", "calls.txt", *flags, status=2)


def test_a_padded_heading_of_proteinortho_still_names_its_species(solve):
    blocks = (f"# {x}.faa\t{y}.faa\t\t\t\t\ng\tg\t1\t1\t1\t1\n" for x, y in ("AB", "AC", "BC"))
    write({"p.proteinortho-graph": "# file_a\tfile_b\n" + "".join(blocks)})
    (row,) = solve("p.proteinortho-graph")
    assert (row["species"], row["duplications"]) == ("3", "0")


def test_one_species_in_two_spellings_is_not_two(coeval):
    write({"calls.tsv": "species1\tgene1\tspecies2\tgene2\nA b\tx\tC\ty\nA_b\tx\tD\tz\n"})
    assert "the species 'A_b' was 'A b' before" in coeval("solve", "calls.tsv", status=2)
