"""From the user's files and folders to families. ``families.py`` is the entry point."""
