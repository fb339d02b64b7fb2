"""The kinds of table that the jobs hand on, with their columns. Those in brackets may be absent.

`ids` stands for [page_id] [item] [title], which only --export and --by-wikidata need. An item is
the number of a Wikidata id, or 0.
"""

# From reading. A link's ends are handles.
#: source, target, [weight]
READ_LINKS = b"read"
#: title, handle, links, is_redirect, leads_to, [version], ids: what a wiki says of a title.
RECORDS = b"records"
#: title, handle: a title that is linked to.
LINKED_TITLES = b"linked"
#: name, rank: from --start.
START = b"start"

# From titles, or from reading if there are no wiki rules.
#: name, handle, links, ids: a page, under a handle that its links start from.
SOURCES = b"sources"
#: name, handle: a page, under a handle that links lead to.
TARGETS = b"targets"
#: handle, written: the title as the link has it, before redirects. See `titles.ELSEWHERE`.
WRITTEN = b"written"
#: title, and the columns of the article that it stands for.
LEADS = b"leads"
#: item, wiki, title, page_id: under --by-wikidata, an article that has an item.
ITEMS = b"items"

# From numbering.
#: page, name, ids, [start]
PAGES = b"pages"
#: handle, page, [item], [wiki]
SOURCE_PAGES = b"source pages"
TARGET_PAGES = b"target pages"

# From joining.
#: As READ_LINKS, but the source is a page.
HALF_JOINED = b"half"
#: source, target, [weight], [source_item, target_item, wiki]
LINKS = b"links"
#: source, written, reason: a link that does not count. See `joining.count_dropped`.
DROPPED = b"dropped"

# For the driver.
#: name: about one in `reading.SAMPLED` of the names in SOURCES.
SAMPLE = b"sample"
#: range, first, pages, work: a range of names, cut into stretches. Work is pages plus links.
STRETCHES = b"stretches"
