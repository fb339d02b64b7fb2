"""What wikirank's commands share."""

import argparse
import re
from typing import Any, NoReturn

from wikirank.errors import UsageError, nearest

INTERRUPTED = 130


class CommandParser(argparse.ArgumentParser):
    """Its errors are one line. Flags cannot be shortened, so a new one never breaks a script."""

    def __init__(self, **texts: Any) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=layout, allow_abbrev=False, **texts)

    def error(self, message: str) -> NoReturn:
        unknown = re.match(r"unrecognized arguments:.*? --?([\w-]+)", message)
        names = (flag.lstrip("-") for flag in self._option_string_actions)
        best = unknown and nearest(unknown[1], names)
        hint = f" Did you mean --{best}?" if best else ""
        raise UsageError(f"{message}.{hint} See --help.")
