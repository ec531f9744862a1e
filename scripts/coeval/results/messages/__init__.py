"""The words that stand in the tables, and so are stored with the results."""
