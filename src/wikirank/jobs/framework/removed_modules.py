"""Stand-ins for what mrjob imports and Python has removed (mrjob issues 2222 and 2224).

The packages that restore these modules would not reach the tasks on a cluster; this file does.
"""

import re
import shlex
import sys
from importlib import import_module
from importlib.util import find_spec
from shutil import which
from types import ModuleType
from typing import Any


def install() -> None:
    if "pipes" not in sys.modules and find_spec("pipes") is None:
        _provide("pipes", quote=shlex.quote)
    if "distutils" in sys.modules:
        return
    # Also where setuptools could supply it, as importing that doubles a task's start-up time.
    # The stand-in is taken away again, in case the program wants the real one.
    _provide("distutils", __path__=[])
    _provide("distutils.spawn", find_executable=lambda name, path=None: which(name, path=path))
    _provide("distutils.version", LooseVersion=_loose_version)
    try:
        import_module("mrjob.compat")
        import_module("mrjob.util")
    finally:
        for name in ("distutils", "distutils.spawn", "distutils.version"):
            del sys.modules[name]


def _provide(name: str, **members: Any) -> None:
    sys.modules[name] = module = ModuleType(name)
    vars(module).update(members)


def _loose_version(text: str) -> tuple[int, ...]:
    """mrjob only ever compares versions, and only those of Hadoop and EMR."""
    return tuple(map(int, re.findall(r"\d+", text)))
