"""A graph from lists of links, in which every name is a page."""
