"""Explanations, and what the console and the page say about a run."""
