"""A prepared graph: a folder of Arrow files that is mapped into memory. docs/graphs.md lists them.

`writing` saves a graph, and `opening` gives it back. Only what is used is read, and nothing is used
before `checked` has compared it with its checksums.
"""

VERSION = 1
#: The CRC-32 of each block of the Arrow files, in the manifest's order of those, in four bytes.
CHECKSUMS = "checksums.bin"
PAGES, REDIRECTS, LINKS, TILES = "pages.arrow", "redirects.arrow", "links.arrow", "tiles.arrow"
