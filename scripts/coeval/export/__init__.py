"""A scenario for other tools: as recPhyloXML, and as a table."""
