"""The jobs that take any input to links between numbered pages. Their records are tables.

    reading -> titles -> numbering -> joining                       then `blocked.packing`
               (wikis)

A mapper cannot know a page's number. So it writes each link as two handles: integers that stand
for the names, such as the ids of the SQL tables. The names take their own way, to be matched with
articles and numbered, and `joining` then swaps each handle for its page's number.

Under --by-wikidata the first join gives articles, and `merging` makes a new input of them.
"""
