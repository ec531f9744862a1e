"""The analyses. Each takes and returns the model's types, and reads and writes no file."""
