"""Finds out from the names of genes which part of them is the species."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from string import digits
from typing import NamedTuple

from coeval.errors import InputError
from coeval.phrases import listing

_SEPARATORS = "_|@.-:/ "
_LEAST_RECURRING = 0.7
"""The share of genes whose species another family must have too."""
_MOST_LONE = 1 / 3
"""The share of species that may be in one family only."""
_MOST_SCATTERED = 4
_NO_SPECIES = re.compile(
    r"[ANWXYZ]P|[NX][MR]|N[CWZ]|sp|tr|gi|gb|ref|emb|dbj|pdb|lcl|gnl|jgi|cds|evm|TRINITY|NODE|LOC|"
    r"(?i:gene|prot(ein)?|seq|transcript|mrna|maker|augustus|(contig|scaffold|chr|isoform)\d*)"
)


class Rule(NamedTuple):
    """A way to find the species in a gene's name."""

    words: str
    pattern: str


BARE = Rule("the whole name of a leaf", "(.+)")
_BEFORE_A_NUMBER = Rule("the letters before a number", r"^([A-Za-z]+)\d{4,}(?:\.\d+)?$")


def species_rule(families: Sequence[Sequence[str]]) -> Rule:
    """The pattern that takes the species out of these names of genes; an error if none is clear.

    A species recurs across families, unlike a gene. Of the patterns whose labels recur, those that
    take in a gene's number are dropped, and the longest wins if it contains all the others.
    """
    genes = sorted({gene for family in families for gene in family})
    labels = {rule: found for rule in _rules() if (found := _labels(rule, genes))}
    recurring = {rule: found for rule, found in labels.items() if _recurs(found, families)}
    repeats = sum(len(set(family)) < len(family) for family in families)
    if 10 * repeats > len(families) and (BARE in recurring or len(families) == 1):
        return BARE
    named = {
        rule: found
        for rule, found in recurring.items()
        if not any(_adds_a_number(found, other) for other in recurring.values())
        if not _are_accessions(rule, found)
    }
    named = {
        r: x for r, x in named.items() if not any(_scatters(x, y, families) for y in named.values())
    }
    named = {r: x for r, x in named.items() if not all(map(str.isdigit, x.values()))} or named
    named = {r: x for r, x in named.items() if not _counts_genes(x, families)} or named
    for rule in sorted(named, key=lambda rule: -sum(map(len, named[rule].values()))):
        if all(label in named[rule][gene] for x in named.values() for gene, label in x.items()):
            strains = {r: x for r, x in recurring.items() if _has_strains(x, named[rule], families)}
            if not strains:
                return rule
            named = {rule: named[rule]} | strains
            break
    for found in (x for r, x in recurring.items() if not named and _are_accessions(r, x)):
        raise InputError(
            f"there is no species tree, and names like '{genes[0]}' look like accessions, since "
            f"{listing(sorted({*map(repr, found.values())}))} are no species; give a species_map"
        )
    offered = [f"'{rule.pattern}' for {rule.words}" for rule in [*(named or labels)][:3]]
    raise InputError(
        f"there is no species tree, and names like {listing([*map(repr, genes[:2])])} "
        "do not show which part is the species; give a species_map, or a species_pattern such as "
        f"{' or '.join(offered or [repr(BARE.pattern)])}"
    )


def _rules() -> Iterator[Rule]:
    for mark in _SEPARATORS:
        sign, field = re.escape(mark), f"[^{re.escape(mark)}]+"
        yield Rule(f"what stands before the first '{mark}'", f"^({field}){sign}")
        yield Rule(f"what follows the last '{mark}'", f"{sign}({field})$")
        yield Rule(f"what stands before the second '{mark}'", f"^({field}{sign}{field}){sign}")
        yield Rule(f"what follows the last '{mark}' but one", f"{sign}({field}{sign}{field})$")
        yield Rule(f"what stands before the last '{mark}'", f"^(.+){sign}")
        yield Rule(f"what follows the first '{mark}'", f"{sign}(.+)$")
    yield _BEFORE_A_NUMBER
    yield BARE


def _labels(rule: Rule, genes: Sequence[str]) -> dict[str, str]:
    """The species of each gene. There are none unless every gene has one, and they differ."""
    matches = [*map(re.compile(rule.pattern).search, genes)]
    found = {gene: match[1] for gene, match in zip(genes, matches, strict=True) if match}
    return found if len(found) == len(genes) and len(set(found.values())) > 1 else {}


def _are_accessions(rule: Rule, label: dict[str, str]) -> bool:
    """Whether the labels name databases, kinds of sequence, chromosomes or versions."""
    names = set(label.values())
    if rule == BARE:
        return False
    if rule == _BEFORE_A_NUMBER and all(len(name) <= 3 and name.isupper() for name in names):
        return True
    is_short_number = [name.isdigit() and len(name) < 3 for name in names]
    return all(is_short_number) or any(map(_NO_SPECIES.fullmatch, names))


def _recurs(label: dict[str, str], families: Sequence[Sequence[str]]) -> bool:
    having = Counter(name for family in families for name in {label[gene] for gene in family})
    recurs = [having[label[gene]] > 1 for family in families for gene in family]
    lone = sum(count == 1 for count in having.values())
    return sum(recurs) >= _LEAST_RECURRING * len(recurs) and lone <= _MOST_LONE * len(having)


def _scatters(
    label: dict[str, str], other: dict[str, str], families: Sequence[Sequence[str]]
) -> bool:
    """Whether a rule divides one of the other's species into many that are each in one family."""
    having = Counter(name for family in families for name in {label[gene] for gene in family})
    lone = {(other[gene], name) for gene, name in label.items() if having[name] == 1}
    return max(Counter(species for species, _ in lone).values(), default=0) > _MOST_SCATTERED


def _counts_genes(label: dict[str, str], families: Sequence[Sequence[str]]) -> bool:
    """Whether labels like g1, g2 number the genes of a family, or the copies in a species."""
    if len({name.rstrip(digits) for name in label.values()}) > 1:
        return False
    uses = Counter(label[gene] for family in families for gene in family)
    never_repeats = all(len({label[gene] for gene in genes}) == len(genes) for genes in families)
    return never_repeats or 2 * max(uses.values()) > uses.total()


def _has_strains(
    longer: dict[str, str], shorter: dict[str, str], families: Sequence[Sequence[str]]
) -> bool:
    """Whether numbers such as those of Ecoli_1|g7 and Ecoli_2|g9 may be strains, and not copies.

    They may if a name goes on after them, and if nearly each is in most families.
    """
    having = Counter(name for family in families for name in {longer[gene] for gene in family})
    if len(having) <= len(set(shorter.values())) or any(map(longer.__contains__, having)):
        return False
    common = sum(2 * count > len(families) for count in having.values())
    return _adds_a_number(longer, shorter) and common >= _LEAST_RECURRING * len(having)


def _adds_a_number(longer: dict[str, str], shorter: dict[str, str]) -> bool:
    """Whether the longer labels are just the shorter ones with a gene's number.

    A number goes with many species (A_1, B_1), whereas an epithet goes with one genus.
    """
    pairs = {(label, shorter[gene]) for gene, label in longer.items()}
    if longer == shorter or not all(part in label for label, part in pairs):
        return False
    bearers = defaultdict(set)
    for label, part in pairs:
        bearers[label.replace(part, "", 1)].add(part)
    bearers.pop("", None)
    return 2 * sum(len(parts) for parts in bearers.values() if len(parts) > 1) > len(pairs)
