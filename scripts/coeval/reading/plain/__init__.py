"""Reads gene trees without regard to roots or events, for coeval to reconcile."""
