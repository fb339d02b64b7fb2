"""MediaWiki's XML exports and their wikitext."""
