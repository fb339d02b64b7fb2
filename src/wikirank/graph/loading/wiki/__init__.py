"""A graph from a wiki's dump, under the wiki rules."""
