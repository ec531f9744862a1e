"""Histories for other programs: as recPhyloXML, and as a table."""
