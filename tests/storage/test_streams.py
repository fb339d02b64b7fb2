"""A generator of blocks, read as a stream."""

import pytest

from wikirank.storage.streams import stream_of


def test_an_empty_block_is_not_the_end():
    with stream_of(block for block in [b"", b"a\nb", b"", b"", b"c" * 100_000]) as stream:
        assert stream.readline() == b"a\n"
        assert stream.read() == b"b" + b"c" * 100_000


def test_a_stream_that_was_never_read_still_tidies_up():
    events = []

    def blocks():
        try:
            events.append("opened")
            yield b""
            events.append("read")
        finally:
            events.append("closed")

    with stream_of(blocks()):
        assert events == ["opened"]
    assert events == ["opened", "closed"]


def test_a_failure_never_turns_into_an_end():
    def blocks():
        yield b"a"
        raise EOFError("cut")

    with stream_of(blocks()) as stream:
        for _ in range(2):
            with pytest.raises(EOFError, match="cut"):
                stream.read()
