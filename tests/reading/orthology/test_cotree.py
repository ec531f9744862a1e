import re
from random import Random

import pytest

from coeval.errors import InputError
from coeval.io import limits
from coeval.model.gene_tree import GENE
from coeval.reading.orthology.cotree import cotree
from coeval.reading.orthology.labelling import CHANGED
from tests.reading.orthology.conftest import bits, calls_of, random_cograph, with_errors
from tests.reference.orthology import fewest_changes, orthologs


def table(random, species, calls):
    """In a random order, and with either gene first."""
    pairs = [random.sample(sorted(pair), 2) for pair in sorted(calls, key=sorted)]
    random.shuffle(pairs)
    rows = (f"{species[a]}\tg{a}\t{species[b]}\tg{b}\n" for a, b in pairs)
    return {"pairs.tsv": "species1\tgene1\tspecies2\tgene2\n" + "".join(rows)}


def named(species, calls):
    return {frozenset(f"{species[g]}.g{g}" for g in pair) for pair in calls}


def test_the_tree_of_a_cograph_gives_back_that_graph(read):
    random = Random(1)
    for _ in range(100):
        species, calls = random_cograph(random, random.randint(10, 40), random.randint(8, 60))
        families = read(table(random, species, calls))
        assert set().union(*map(calls_of, families)) == named(species, calls)
        assert not any(f.note or CHANGED in f.warnings for f in families)


def test_the_note_counts_the_real_difference(read):
    random, changed = Random(2), 0
    for _ in range(60):
        species, calls = random_cograph(random, size := random.randint(10, 24), 12)
        calls = with_errors(random, size, calls, random.choice([0.05, 0.2, 0.5]))
        for family in read(table(random, species, calls)):
            genes = set(family.tree.name)
            given = named(species, [pair for pair in calls if f"g{min(pair)}" in genes])
            found = calls_of(family)
            due = [len(given ^ found), len(found - given), len(given - found)]
            said = [int(number) for number in re.findall(r"\d+", family.note)[:3]]
            assert said == (due if due[0] else [])
            assert (CHANGED in family.warnings) == bool(said)
            assert all(a.split(".")[0] != b.split(".")[0] for a, b in found)
            changed += bool(said)
    assert changed > 40


def test_the_order_of_lines_changes_nothing(read):
    random = Random(3)
    for _ in range(10):
        species, calls = random_cograph(random, 30, 20)
        calls = with_errors(random, 30, calls, 0.02)
        one, other = ([f.tree for f in read(table(random, species, calls))] for _ in range(2))
        assert one == other


def test_small_families_get_the_fewest_changes():
    random = Random(4)
    for _ in range(100):
        species = [random.choice("ABCDE") for _ in range(7)]
        calls = {p for p in with_errors(random, 7, set(), 0.6) if len({species[g] for g in p}) == 2}
        tree = cotree(bits(7, calls), species)
        leaves = {v: gene for v, gene in enumerate(tree.gene) if gene >= 0}
        changes = len(orthologs(tree.parent, tree.event, leaves) ^ calls)
        assert changes == tree.added + tree.removed == fewest_changes(species, calls)
        assert all(tree.event[v] != tree.event[u] for v, u in enumerate(tree.parent) if v)


def test_a_tree_as_deep_as_it_has_genes():
    size = 3000
    odd = sum(1 << gene for gene in range(1, size, 2))
    called = [(odd >> g + 1 << g + 1) | (g % 2) * ((1 << g) - 1) for g in range(size)]
    tree = cotree(called, [str(gene) for gene in range(size)])
    assert (len(tree.event), tree.event.count(GENE)) == (2 * size - 1, size)
    assert tree.added == tree.removed == 0


def test_too_many_genes_to_change_calls_among():
    size = limits.MAX_EDITED_GENES + 1
    path = bits(size, [(gene, gene + 1) for gene in range(size - 1)])
    with pytest.raises(InputError, match="2,001 genes .* limit for changing calls is 2,000"):
        cotree(path, [str(gene) for gene in range(size)])
