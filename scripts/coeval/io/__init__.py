"""Files and their syntax: text, Newick, NEXUS, XML and tables. Nothing here is tool-specific."""
