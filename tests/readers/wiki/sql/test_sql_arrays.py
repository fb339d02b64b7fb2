"""The parser in NumPy gives what the plain reader gives, or nothing."""

import random

import pytest

from wikirank.readers.records import BadRecord, Tally
from wikirank.readers.wiki.sql import tables
from wikirank.readers.wiki.sql.arrays import read_links

CREATE = b"CREATE TABLE `pagelinks` (`pl_from` int, `pl_from_namespace` int, `pl_target_id` int);\n"
LAYOUT = tables.describe(CREATE) | {"ranked_namespaces": [0, 14]}


def statement(rng, between=b","):
    def number():
        return rng.randrange(10 ** rng.randint(1, 16))

    rows = [b"(%d,%d,%d)" % (number(), rng.choice([0, 1, 14]), number()) for _ in range(6)]
    return b"INSERT INTO `pagelinks` VALUES %s;\n" % between.join(rows)


def plainly(chunk, tally):
    return [(int(source), int(target)) for source, target in tables.read(chunk, LAYOUT, tally)]


def as_pairs(columns):
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize("between", [b",", b",\n"])
def test_plain_rows_are_read(between):
    rng = random.Random(0)
    chunk = CREATE + b"".join(statement(rng, between) for _ in range(30))
    ours, theirs = Tally(), Tally()
    assert as_pairs(read_links(chunk, LAYOUT, ours)) == plainly(chunk, theirs)
    assert ours == theirs != {}


def test_a_changed_byte_is_never_read_differently():
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        chunk = bytearray(statement(rng) + statement(rng))
        place = rng.randrange(len(chunk))
        chunk[place : place + rng.randrange(2)] = rng.choice(
            [b"", *(bytes([c]) for c in b"(),;7-' \n.")]
        )
        tally = Tally()
        try:
            found = read_links(bytes(chunk), LAYOUT, tally)
        except BadRecord:
            with pytest.raises(BadRecord):
                plainly(bytes(chunk), Tally())
            continue
        outcomes.add(found is None)
        if found is None:
            assert not tally
        else:
            assert as_pairs(found) == plainly(bytes(chunk), Tally())
    assert outcomes == {True, False}
