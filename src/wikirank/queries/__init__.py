"""Questions about single pages, answered from a `Graph` alone."""
