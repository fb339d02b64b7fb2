"""Asking a mirror for files, as politely as Wikimedia's servers demand."""

import os
import threading
import time
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import quote, urlsplit

import requests
import urllib3

from wikirank.errors import UsageError, WikirankError
from wikirank.output.progress import Progress
from wikirank.output.wording import printable
from wikirank.system.version import __version__

WIKIMEDIA = "https://dumps.wikimedia.org"
#: Wikimedia refuses an address that opens more.
CONNECTIONS = 2

#: The seconds before each new try. A try that gets further than any before starts the list again.
PAUSES = (0.25, 1, 2, 4, 8, 16)
#: A mirror that has never answered is more likely mistyped than busy.
_FIRST_CONTACT_TRIES = 3
_LONGEST_WAIT_SECONDS = 3600
_SILENCE_SECONDS = 60
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}

T = TypeVar("T")


class DownloadError(WikirankError):
    """The mirror cannot be reached, or does not give what it lists."""


class TryAgain(Exception):
    """A failure that may pass."""


class Mirror:
    """A server with Wikimedia's folders, `WIKI/DATE/FILE`. Threads may share it."""

    def __init__(self, url: str | None, progress: Progress) -> None:
        self.url = _checked(WIKIMEDIA if url is None else url).rstrip("/")
        #: Set to make every thread give up.
        self.stopped = threading.Event()
        self._progress = progress
        self._has_answered = False
        self._not_before = 0.0
        self._session = requests.Session()
        self._session.headers["User-Agent"] = _user_agent()
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=CONNECTIONS))

    def close(self) -> None:
        self.stopped.set()
        self._session.close()

    def read(self, path: str) -> bytes | None:
        """A listing or a status file. None if the mirror has no such file."""

        def attempt() -> bytes | None:
            if (response := self.get(path, lacking=404)) is None:
                return None
            with response:
                return bytes(response.content)

        return self.retrying(path, attempt)

    def get(
        self, path: str, lacking: int, headers: dict[str, str] | None = None
    ) -> requests.Response | None:
        """One request, whose body is still to be read. Call it within `retrying`.

        None if the answer has the status `lacking`, by which the mirror says it has no such thing.
        """
        url = f"{self.url}/{path}"
        response = self._session.get(url, headers=headers, stream=True, timeout=_SILENCE_SECONDS)
        self._has_answered = True
        if response.ok:
            return response
        response.close()
        if (status := response.status_code) == lacking:
            return None
        if status not in _PASSING_STATUSES:
            advice = "Try another --mirror or --date."
            if status == 403:
                advice = "Set WIKIRANK_CONTACT to your e-mail address, or try another --mirror."
            raise DownloadError(f"{url}: the mirror answers with HTTP status {status}. {advice}")
        seconds = _retry_after(response)
        if seconds > _LONGEST_WAIT_SECONDS:
            raise DownloadError(
                f"{self.url} asks to be left alone for {seconds / 3600:,.1f} hours. "
                "Run this again then, or try another --mirror."
            )
        # Retry-After holds for the other connection too.
        self._not_before = max(self._not_before, time.monotonic() + seconds)
        raise TryAgain(f"HTTP status {status}")

    def retrying(
        self, path: str, attempt: Callable[[], T], reached: Callable[[], int] = lambda: 0
    ) -> T:
        """Call `attempt` until it succeeds. `reached` tells how many bytes it has got so far."""
        failures, furthest, pause = 0, reached(), 0.0
        while not self.stopped.wait(max(pause, self._not_before - time.monotonic())):
            try:
                return attempt()
            except (TryAgain, requests.RequestException, urllib3.exceptions.HTTPError) as error:
                cause = _cause(error)
            if reached() > furthest:
                failures, furthest = 0, reached()
            if failures >= (len(PAUSES) if self._has_answered else _FIRST_CONTACT_TRIES):
                raise DownloadError(
                    f"{self.url}/{path} could not be downloaded ({cause}). Check the network, or "
                    "try another --mirror. What has been downloaded is kept."
                )
            pause = max(PAUSES[failures], self._not_before - time.monotonic())
            failures += 1
            if pause >= 1:
                self._progress.say(f"{path}: {cause}. Trying again in {pause:,.0f} s.")
        raise DownloadError("The download was stopped.")


def _checked(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    except ValueError:
        pass
    raise UsageError(
        f"--mirror must be a URL that starts with https:// or http://, not {url!r}. "
        "To rank files that you have, name them in place of --wiki."
    )


def _user_agent() -> str:
    """Wikimedia blocks a library's default, and asks for a way to reach whoever runs the tool."""
    contact = quote(os.environ.get("WIKIRANK_CONTACT", ""), safe=" @:/+")
    about = "; ".join(filter(None, ["PageRank from Wikipedia's link tables", contact]))
    return f"wikirank/{__version__} ({about}) requests/{requests.__version__}"


def _retry_after(response: requests.Response) -> float:
    """The header gives either seconds or a date."""
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0


def _cause(error: BaseException) -> str:
    """The innermost error: the libraries' own messages quote each other at length."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    if isinstance(error, urllib3.exceptions.IncompleteRead):
        return "the connection broke off"
    return printable(getattr(error, "strerror", None) or str(error) or type(error).__name__)[:200]
