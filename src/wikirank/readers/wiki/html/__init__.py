"""HTML dumps."""
