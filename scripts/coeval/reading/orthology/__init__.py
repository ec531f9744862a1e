"""How pairs of orthologs become families, and each family a labelled tree. Knows no tool."""
