"""The dumps of wikis, and what MediaWiki's names mean."""
