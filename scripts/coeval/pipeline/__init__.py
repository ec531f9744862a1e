"""What the Snakemake rules do: plan the batches, and run the stages on each."""
