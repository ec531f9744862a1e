"""Sizes past which input is refused, so that a stray or hostile file cannot exhaust memory."""

from coeval.errors import InputError

MAX_VERTICES = 2_000_000
MAX_SPECIES = 100_000
MAX_VERTICES_TIMES_SPECIES = 50_000_000_000
"""The solver keeps one bit for each node and species."""
MAX_GENES = 10_000
"""The most genes in a family that coeval is to reconcile."""
MAX_CALLED_GENES = 10_000
"""The most genes that orthology calls may link into one family."""
MAX_EDITED_GENES = 2_000
"""The most genes in a part of such a family whose calls fit no tree (are no cograph)."""
MAX_TREE_CHARACTERS = 256 * 2**20
MAX_DECOMPRESSED_BYTES = 4 * 2**30


def check_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"the tree has more than the limit of {MAX_VERTICES:,} nodes; split it into subfamilies"
        )


def check_genes(count: int) -> None:
    if count > MAX_GENES:
        raise InputError(
            f"the family has {count:,} genes, more than the limit of {MAX_GENES:,} for "
            "reconcile; split it into subfamilies"
        )


def check_called_genes(count: int, gene: str) -> None:
    if count > MAX_CALLED_GENES:
        raise InputError(
            f"the orthology calls link {count:,} genes with '{gene}', more than the limit of "
            f"{MAX_CALLED_GENES:,} for a family; cluster them, or drop the weakest calls"
        )


def check_edited_genes(count: int) -> None:
    if count > MAX_EDITED_GENES:
        raise InputError(
            f"the calls among {count:,} genes of this family fit no gene tree, and the limit for "
            f"changing calls is {MAX_EDITED_GENES:,} genes; cluster them, or drop the weakest calls"
        )


def check_species(count: int, vertices: int = 1) -> None:
    if count > MAX_SPECIES:
        raise InputError(
            f"the tree has {count:,} species, more than the limit of {MAX_SPECIES:,}; "
            "check that genes are mapped to species and not to their own names"
        )
    if count * vertices > MAX_VERTICES_TIMES_SPECIES:
        raise InputError(
            f"{vertices:,} nodes times {count:,} species is more than the limit of "
            f"{MAX_VERTICES_TIMES_SPECIES:,}; split the tree into subfamilies"
        )


def check_characters(count: int) -> None:
    if count > MAX_TREE_CHARACTERS:
        raise InputError(
            f"one tree or line is longer than the limit of {MAX_TREE_CHARACTERS:,} characters; "
            "check that this is a tree file, with a line break after each tree"
        )
