"""Files of names with numbers: ranks to compare or to start from, and weights to jump by.

`reader` reads them all. It takes `lines` from a file, lets `guessing` choose a `layout` from the
first of them, and returns `Scores`. `result` also reads the files that wikirank wrote itself.
"""
