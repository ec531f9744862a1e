"""Results for other programs: as recPhyloXML, as a table, and as files for iTOL."""
