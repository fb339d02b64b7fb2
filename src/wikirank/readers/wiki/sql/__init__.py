"""MediaWiki's SQL tables."""
