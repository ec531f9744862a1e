"""What the Snakemake rules do: plan the batches, and carry each through the stages."""
