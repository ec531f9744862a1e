"""What every reader builds on: drafts of gene trees, species of genes, places, side files."""
