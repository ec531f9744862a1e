"""Text, Newick, NEXUS and XML as they are written. Knows no tool and no biology."""
