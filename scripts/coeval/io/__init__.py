"""Files and their syntax: text, Newick, NEXUS, XML and tables. It knows no tool."""
