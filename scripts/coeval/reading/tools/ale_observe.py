"""ALEobserve's ``.ale``: how often a sample of trees had each clade and each subsplit."""

from dataclasses import replace

from coeval.errors import InputError, blaming
from coeval.io import limits, newick
from coeval.io.piece import Piece
from coeval.reading.tools.tool import Layout, PlainFile, Reader, Tool, Worth, as_one_piece, refusal
from coeval.reading.trees import bare
from coeval.reading.trees.bare import BareTree, SplitCounts
from coeval.reading.trees.overlap import RECONCILE
from coeval.reading.trees.reading import Aids

_FIRST = "#constructor_string"
_REMEDY = "run ALEobserve on this family again"
_NO_EVENTS = f"it counts the clades of trees without events; {RECONCILE}"


def _sections(text: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    rows: list[str] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("#") and "\t" not in line:
            if line in found:
                raise InputError(
                    f"it has the section {line} twice; keep each family in its own file"
                )
            rows = found[line] = []
        elif line:
            rows.append(line)
    for name in ("#observations", "#Dip_counts", "#leaf-id", "#set-id", "#END"):
        if name not in found:
            raise InputError(f"the section {name} is missing, as in a file cut short; {_REMEDY}")
    return found


def _read(_: Piece, piece: Piece, aids: Aids) -> BareTree:
    sections = _sections(piece.text)
    limits.check_genes(size := len(sections["#leaf-id"]))
    try:
        trees = round(float(sections["#observations"][0]))
        named = sorted(
            (int(n), gene) for gene, n in (r.rsplit(None, 1) for r in sections["#leaf-id"])
        )
        star = BareTree(
            [-1] + [0] * size, [*range(1, size + 1)], [g for _, g in named], [""] * size
        )
        if size <= 3:  # there is only one such tree
            return star
        if trees > 1:
            position = {number: i for i, (number, _) in enumerate(named)}
            return replace(star, counted=_counted(sections, position, trees))
    except (ValueError, LookupError, OverflowError):
        raise InputError(f"its counts are damaged, or do not fit its clades; {_REMEDY}") from None
    with blaming(f"in the tree after {_FIRST}"):
        tree = bare.from_newick(newick.parse("".join(sections[_FIRST])))
    if sorted(tree.genes) != sorted(star.genes):
        raise InputError(f"the tree after {_FIRST} has other genes than #leaf-id; {_REMEDY}")
    return tree


def _counted(sections: dict[str, list[str]], position: dict[int, int], trees: int) -> SplitCounts:
    """Reads the counts. Impossible ones raise ``ValueError`` or ``LookupError``."""
    clades = {}
    for row in sections["#set-id"]:
        clade, leaves = row.split(":")
        clades[int(clade)] = [position[int(leaf)] for leaf in leaves.split()]
    bits = {u: sum(1 << gene for gene in genes) for u, genes in clades.items()}
    known, everything = {1 << gene for gene in position.values()}, 2 ** len(position) - 1
    splits = {}
    for row in sections["#Dip_counts"]:
        clade, left, right, count = row.split()
        u, v, w = bits[int(clade)], bits[int(left)], bits[int(right)]
        if v & w or v | w != u or not 0 < float(count) < float("inf"):
            raise ValueError(row)
        splits[int(left), int(right)] = float(count)
        known.add(u)
    halves = {bits[half] for pair in splits for half in pair}
    if not known >= halves or known != {everything - u for u in known}:
        raise ValueError("a clade has no subsplit")
    return SplitCounts(trees, clades, splits)


_LAYOUT = Layout(
    "ALEobserve", lambda head: head.lstrip().startswith(_FIRST), as_one_piece, sampled=True
)
TOOL = Tool(
    "ALEobserve",
    (Reader("ale", _LAYOUT, refusal(_NO_EVENTS), bare=_read),),
    companions={_NO_EVENTS: r".*\.ale"},
    plain_files=(PlainFile(r"(.+)\.ale", Worth.COUNTS),),
)
