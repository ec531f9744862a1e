"""Results as records, rows and files."""
