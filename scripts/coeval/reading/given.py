"""Finds the given tree of a family, and maps the family's species and events onto it."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

from coeval.errors import InputError
from coeval.model.branch_names import own_names, with_branch_names
from coeval.model.gene_tree import GeneTree
from coeval.model.history import History
from coeval.model.rooting import differ_by_root, rooted_on
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted
from coeval.reading.dates import as_chronogram
from coeval.reading.synonyms import Matcher, Synonyms
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.placing import carried
from coeval.reading.trees.reading import Reading
from coeval.settings import Settings

_UNROOTED = "the species tree looks unrooted: {}; set outgroup to root it"
_OTHER_TOPOLOGY = (
    "the given species tree is not the one that the tool used, so the branches on which the tool "
    "placed its events are ignored; set species_tree to auto to check them"
)


@dataclass(frozen=True)
class OnGivenTree:
    """One family on its given tree."""

    genes: GeneTree
    tree: SpeciesTree | None = None
    named: SpeciesTree | None = None
    history: History | None = None
    problem: str = ""
    note: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Matched:
    """What holds for all families that stored the same tree."""

    tree: SpeciesTree
    named: SpeciesTree
    matcher: Matcher
    stored_image: list[int] | None
    warnings: tuple[str, ...]


class GivenTrees:
    """Puts each family on its given tree. A fault in the user's tree stops the run at once."""

    def __init__(self, settings: Settings, file: SpeciesFile | None, synonyms: Synonyms) -> None:
        self._settings, self._file, self._synonyms = settings, file, synonyms
        self.is_sampled = bool(file and file.mean_of)
        """Whether the tree is the mean of a sample of dated trees."""
        self.tree = self._prepare(file.living) if file else None
        self._file_image = file.whole.image_in(self.tree) if file and self.tree else None
        self._known: dict[int, tuple[SpeciesTree | None, _Matched | str]] = {}

    def place(self, reading: Reading) -> OnGivenTree:
        """Matches the species and branches of a gene tree to those of its given tree."""
        genes, settings = reading.tree, self._settings
        if self.tree is None and settings.species_tree in ("none", "infer"):
            return OnGivenTree(genes)
        if self.tree is None and reading.stored is None:
            undated = "dates needs a species tree; set species_tree" if settings.dates else ""
            return OnGivenTree(genes, problem=reading.stored_problem or undated)
        found = self._match(reading)
        if isinstance(found, str):
            return OnGivenTree(genes, problem=found)
        tree, note, warnings, problem = found.tree, "", found.warnings, ""
        if not tree.species.issuperset(genes.species_names):
            if new := found.matcher.renames(genes.species_names):
                genes = replace(genes, species_names=[new.get(s, s) for s in genes.species_names])
            if guessed := [s for s in new if new[s] not in self._synonyms.get(s, ())]:
                how = "species were matched to the tree's without regard to case or separators"
                note = f"{how}, as '{min(guessed)}' to '{new[min(guessed)]}'"
                warnings += (how,)
            problem = missing_species(genes, tree)
        history = None if problem else reading.history
        if history is not None:
            image = found.stored_image if history.on is reading.stored else self._file_image
            if image is None:
                history, warnings = None, (*warnings, _OTHER_TOPOLOGY)
            else:
                history = carried(replace(history, tree=genes), found.named, image)
                history, genes = history.pruned() if reading.pruned else history, history.tree
        return OnGivenTree(genes, tree, found.named, history, problem, note, warnings)

    def unrooted(self, tree: SpeciesTree) -> str:
        """Why the given tree looks unrooted, or nothing."""
        if self._file and self._file.marked_unrooted:
            return "its file marks it so ([&U])"
        return "its root has three children" if len(tree.children[0]) == 3 else ""

    def _match(self, reading: Reading) -> _Matched | str:
        """The given tree for a stored one. Its families share one object, with its caches."""
        stored = reading.stored
        if id(stored) not in self._known:
            if len(self._known) > 32:
                self._known.clear()
            try:
                self._known[id(stored)] = stored, self._new_match(stored, reading.undated)
            except InputError as error:
                self._known[id(stored)] = stored, str(error)
        return self._known[id(stored)][1]

    def _new_match(self, stored: SpeciesTree | None, undated: str) -> _Matched:
        tree = self.tree
        if tree is None:
            assert stored is not None
            tree = self._prepare(stored.restrict(stored.leaf_of), undated)
        matcher, image, offered, signs = (
            Matcher(tree.species, self._synonyms),
            None,
            [""] * len(tree),
            [],
        )
        if stored is not None:
            new = matcher.renames(stored.leaf_of)
            stored = SpeciesTree(stored.parent, [new.get(name, name) for name in stored.name])
            image = stored.same_branches(tree)
            for y, name in zip(image or (), own_names(stored), strict=False):
                offered[y] = name
            if image is None and differ_by_root(stored, tree):
                signs.append("it is the tree that the tool stored, with another root")
        if (sign := self.unrooted(tree)) and not self._settings.seeks_root:
            signs.insert(0, sign)
        warnings = [] if self._settings.outgroup or not signs else [_UNROOTED.format(signs[0])]
        if self._settings.dates and self._file and self._file.living.has_unit_lengths:
            warnings.append(
                "all branch lengths of the species tree are 1; check that they are dates"
            )
        if self._file and self._file.mean_of:
            dropped = f"the first {self._file.dropped:,}" if self._file.dropped else "none"
            warnings.append(
                "species_tree is a sample of dated trees, so the verdicts use the mean ages of "
                f"{counted(self._file.mean_of, 'tree')}; burn_in dropped {dropped}"
            )
        return _Matched(tree, with_branch_names(tree, offered), matcher, image, tuple(warnings))

    def _prepare(self, tree: SpeciesTree, undated: str = "") -> SpeciesTree:
        settings = self._settings
        outgroup = Matcher(tree.species, self._synonyms).renamed(settings.outgroup)
        if outgroup and (rooted := rooted_on(tree, outgroup)) is not tree:
            tree, undated = rooted, "outgroup has moved its root"
        if not settings.dates:
            return tree.undated()
        return as_chronogram(tree, settings.date_tolerance, undated)


def missing_species(tree: GeneTree, given: SpeciesTree) -> str:
    """A message if the given tree lacks a species of the family, else nothing."""
    missing = [s for s, name in enumerate(tree.species_names) if name not in given.leaf_of]
    if not missing:
        return ""
    gene, species = tree.name[tree.species.index(missing[0])], tree.species_names[missing[0]]
    more = f", nor are {len(missing) - 1} more of the family's" if len(missing) > 1 else ""
    return (
        f"the species '{species}' of the gene '{gene}' is not in the species tree{more} "
        f"(nearest names: {nearest_names(species, tuple(given.leaf_of))}); "
        "make the names agree, or add the species"
    )


@lru_cache(maxsize=1024)
def nearest_names(species: str, names: tuple[str, ...]) -> str:
    folded = {name.casefold(): name for name in names}
    close = get_close_matches(species.casefold(), folded, 3, 0.5)
    close = close or get_close_matches(species.casefold(), folded, 3, 0)
    return ", ".join(f"'{folded[name]}'" for name in close)
