"""`python -m wikirank.report` is `wikirank report`."""

import sys

from wikirank.cli.report import main

if __name__ == "__main__":
    sys.exit(main())
