"""Samples histories of plain gene trees from their posterior. See docs/reconcile.md."""
