"""The analyses. Each takes and gives the model's types, and knows no file."""
