"""Reads one component of calls as a gene tree, and says which calls had to be changed."""

from dataclasses import replace

from coeval.errors import InputError
from coeval.model.masks import members
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted
from coeval.reading.orthology.calls import Component
from coeval.reading.orthology.cotree import Cotree, cotree
from coeval.reading.trees import bare
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.reading import Reading

CHANGED = (
    "the orthology calls of some families fit no gene tree, so some calls were changed; "
    "each family's message says how many"
)


def labelled(component: Component, rule: SpeciesRule, stored: SpeciesTree | None = None) -> Reading:
    species = [stated or rule.find(name, stored) for stated, name in component.genes]
    _refuse_species_as_gene(component, species)
    tree = cotree(component.orthologs, species)
    names = [component.genes[i][1] if i >= 0 else "" for i in tree.gene]
    draft = Draft.of(
        tree.parent, names, tree.event, [species[i] if i >= 0 else "" for i in tree.gene]
    )
    note = _changes(tree)
    warning = CHANGED if note else ""
    return Reading(draft.finish(rule), stored, note=note, omits_transfers=True, warning=warning)


def unlabelled(
    component: Component, rule: SpeciesRule, stored: SpeciesTree | None = None
) -> BareTree:
    """The tree of the calls without its events. Species that the file does not state stay blank."""
    stated = all(species for species, _ in component.genes)
    if not stated and all(aid is None for aid in (rule.table, rule.pattern, rule.given)):
        component = component._replace(genes=[(name, name) for _, name in component.genes])
    reading = labelled(component, rule, stored)
    tree = replace(bare.from_reading(reading, None), note=reading.note, warning=reading.warning)
    return tree if stated else replace(tree, species=[""] * len(tree.genes))


def _refuse_species_as_gene(component: Component, species: list[str]) -> None:
    for i, (stated, name) in enumerate(component.genes):
        if not stated and name == species[i]:
            for j in sorted(members(component.orthologs[i])):
                if species[j] == name:
                    raise InputError(
                        f"the gene '{component.genes[j][1]}' is paired with its own species "
                        f"'{name}'; if this table is a map, give it as species_map"
                    )


def _changes(tree: Cotree) -> str:
    if not (changed := tree.added + tree.removed):
        return ""
    within = f", {tree.within_species:,} of those within one species" if tree.within_species else ""
    return (
        f"changed {counted(changed, 'orthology call')} to fit a gene tree "
        f"({tree.added:,} added, {tree.removed:,} removed{within})"
    )
