"""Ctrl-C, SIGTERM and SIGHUP. All unwind the stack, which is what releases a cluster.

While a job is being set up, mrjob and argparse can swallow a KeyboardInterrupt or turn it into
another error. So the signal is also remembered.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_received = threading.Event()


@contextmanager
def as_interrupts() -> Iterator[None]:
    """Raise KeyboardInterrupt on SIGINT, SIGTERM and SIGHUP, unless they are ignored."""

    def interrupt(*_: object) -> None:
        _received.set()
        raise KeyboardInterrupt

    numbers = filter(None, (getattr(signal, name, 0) for name in ("SIGINT", "SIGTERM", "SIGHUP")))
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield
    except Exception:
        check()
        raise
    finally:
        _received.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def check() -> None:
    """Raise KeyboardInterrupt if a signal has come, even one that was swallowed."""
    if _received.is_set():
        raise KeyboardInterrupt
