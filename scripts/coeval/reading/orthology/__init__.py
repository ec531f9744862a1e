"""Turns pairs of orthologs, from any tool, into families and event-labelled gene trees."""
