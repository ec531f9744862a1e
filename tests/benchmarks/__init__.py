"""``make bench``. Each figure is a ratio to a peer, or to a smaller size, in the same run."""
