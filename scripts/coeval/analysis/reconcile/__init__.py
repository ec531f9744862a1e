"""Draws histories for plain gene trees. docs/reconcile.md describes the model."""
