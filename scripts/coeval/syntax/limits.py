"""Sizes past which input is refused, so that a stray or hostile file cannot exhaust memory."""

from coeval.errors import InputError

MAX_VERTICES = 2_000_000
MAX_SPECIES = 100_000
MAX_VERTICES_TIMES_SPECIES = 50_000_000_000
"""The solver keeps one bit for each vertex and species."""
MAX_TREE_CHARACTERS = 256 * 2**20
MAX_DECOMPRESSED_BYTES = 4 * 2**30


def check_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"the tree has more than the limit of {MAX_VERTICES:,} vertices; "
            "split it into subfamilies"
        )


def check_species(count: int, vertices: int = 1) -> None:
    if count > MAX_SPECIES:
        raise InputError(
            f"the tree has {count:,} species, more than the limit of {MAX_SPECIES:,}; "
            "check that genes are mapped to species and not to their own names"
        )
    if count * vertices > MAX_VERTICES_TIMES_SPECIES:
        raise InputError(
            f"{vertices:,} vertices times {count:,} species is more than the limit of "
            f"{MAX_VERTICES_TIMES_SPECIES:,}; split the tree into subfamilies"
        )


def check_characters(count: int) -> None:
    if count > MAX_TREE_CHARACTERS:
        raise InputError(
            f"one tree or line is longer than the limit of {MAX_TREE_CHARACTERS:,} characters; "
            "check that this is a tree file, with a line break after each tree"
        )
