"""How a parsed tree becomes a gene tree, a history or a species tree. The tools build on it."""
