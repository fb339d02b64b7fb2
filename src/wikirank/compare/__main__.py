"""`python -m wikirank.compare` is `wikirank compare`."""

import sys

from wikirank.cli.compare import main

if __name__ == "__main__":
    sys.exit(main())
