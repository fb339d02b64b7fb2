"""How a runner tells of its work."""

from wikirank.output.record import Pass


class Progress:
    """Hears everything and says nothing. Its subclass in `progress_bar` shows what it hears."""

    def stage(self, description: str) -> None:
        """Some work begins, of unknown length."""

    def advance(self, share: float) -> None:
        """About this share of the stage is done."""

    def reading(self, done_bytes: int, total_bytes: int) -> None:
        """The stage has read or downloaded this much of its files. Any thread may call it."""

    def passed(self, done: Pass) -> None:
        """A pass has ended."""

    def say(self, text: str) -> None:
        """A line that stays."""

    def check_interrupted(self) -> None:
        """Raise KeyboardInterrupt again if a library has swallowed one."""

    def graph(self, pages: int, links: int, dangling: int) -> None:
        self.say(f"Read {pages:,} pages ({dangling:,} dangling) and {links:,} links.")
