"""The one species tree of a run."""
