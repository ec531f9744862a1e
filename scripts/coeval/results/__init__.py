"""The stored records of a run, their versions, and the tables."""
