import re

import pytest

from coeval.errors import InputError
from coeval.reading.plain.species_rule import species_rule

LATIN = ["Candida_albicans", "Candida_glabrata", "Homo_sapiens", "Mus_musculus", "Bos_taurus"]
CODES = ["HUMAN", "MOUSE", "YEAST", "ECOLI"]


def families(species, form):
    """``copy`` restarts in each family and species, and ``serial`` never does."""
    return [
        [
            form.format(name=name, copy=copy, family=f, serial=1000 + 100 * f + 10 * i + copy)
            for i, name in enumerate(species)
            for copy in range(1, 2 + (f + i) % 2)
        ]
        for f in range(6)
    ]


@pytest.mark.parametrize(
    ("species", "form"),
    [
        (LATIN, "{name}"),
        (LATIN, "{name}_{copy}"),
        (LATIN, "{name}|XP_{serial}.1"),
        (LATIN, "g{serial}_{name}"),
        (LATIN, "XP_{serial}.1@{name}"),
        (CODES, "{name}_{copy}_PE{serial}"),
        (CODES, "GENE{family}x{copy}_{name}"),
        (["s1", "s2", "s11"], "{name}_{copy}"),
        (["s1", "s2", "s11"], "{name}_g{copy}"),
        (["s1", "s2", "s11"], "g{copy}_{name}"),
        (["9606", "10090", "4932"], "{name}.ENSP{serial}"),
        (["ENSP", "ENSMUSP", "ENSDARP"], "{name}000{serial}"),
    ],
)
def test_the_names_bear_out_their_rule(species, form):
    named = families(species, form)
    pattern = species_rule(named).pattern
    assert {re.search(pattern, gene)[1] for family in named for gene in family} == set(species)


def test_single_copy_species_names_stay_whole():
    assert species_rule([LATIN, LATIN[1:], LATIN[:4]]).pattern == "(.+)"


@pytest.mark.parametrize(
    "named",
    [families(CODES, "g{serial}"), [["A_x", "B_y"], ["A_y", "B_x"]], [["A_1", "B_1", "C_1"]]],
)
def test_where_no_rule_is_clear_a_pattern_is_suggested(named):
    with pytest.raises(InputError, match="a species_pattern such as '"):
        species_rule(named)


@pytest.mark.parametrize("form", ["{}_{}|g{}", "{}_bin{}_{}"])
def test_numbered_strains_are_not_taken_for_copies(form):
    strains = [(name, number) for name in ("Ecoli", "Vcho") for number in (1, 2, 3)]
    named = [[form.format(*x, 10 * n + i) for i, x in enumerate(strains)] for n in range(12)]
    with pytest.raises(InputError, match="a species_pattern such as '.*' .* or '"):
        species_rule(named)


@pytest.mark.parametrize("prefixes", [("XP_", "NP_"), ("sp|", "tr|"), ("AAB", "CAA")])
def test_accessions_are_no_species(prefixes):
    with pytest.raises(InputError, match="look like accessions.*give a species_map"):
        species_rule(families(prefixes, "{name}0{serial}.1"))


def test_one_species_with_long_names_is_not_many():
    named = families(LATIN[:4], "{name}_P{serial}")
    for number, family in enumerate(named):
        family.append(f"Corva_alba_db|{number}|model.{number}_#_{number}")
    pattern = species_rule(named).pattern
    assert len({re.search(pattern, gene)[1] for family in named for gene in family}) == 5
