"""From the user's files and folders to families."""
