"""One dated species tree for all the families of a genome. docs/genome.md gives the method."""
