"""The order of speciations that all transfers support. docs/dating.md has the method."""
