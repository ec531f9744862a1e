"""Readers and writers. A file is cut into pieces, one a tree, and each piece is read alone."""
