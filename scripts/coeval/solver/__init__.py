"""Decides whether a time-consistent species tree exists. docs/method.md gives the reasoning."""
