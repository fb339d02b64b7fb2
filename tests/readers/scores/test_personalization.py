"""The forms in which --personalize takes its pages."""

import gzip
import subprocess
import sys

import numpy as np
import pytest

from wikirank import InputError, UsageError
from wikirank.readers.inputs.finding import find_inputs
from wikirank.readers.scores.page_lists import teleport_chances
from wikirank.settings import Settings


@pytest.fixture
def chances(saved):
    def chances(given, graph="a b / b a"):
        settings = Settings(personalize=saved(given, "seeds") if type(given) is str else given)
        return teleport_chances(settings, find_inputs([str(saved(graph))], settings))

    return chances


@pytest.mark.parametrize(
    "text",
    [
        "page,weight, / a,3, / b,1,",
        "a,3, / b,1,",
        "My seeds, / , / page,weight / a,3 / b,1",
        "sep=; / a;3 / b;1",
        "a, / a, / a, / b,",
        "page,weight,note / a,3,best / b,1,",
        "a,3,best / b,1,worst",
        "a→3→best / b→1→worst",
        "a 3 best / b 1 worst",
        "page,label,weight / a,Ann,3 / b,Bo,1",
        "a;Ann;3 / b;Bo;1",
        "weight,page / 3,a / 1,b",
        "3,a / 1,b",
        "0.75→a / 0.25→b",
        ",page,weight / 0,a,3 / 1,b,1",
        ",0 / a,3 / b,1",
        "a→3 / ;; / b→1",
        "a,3 / ,,a note / b,1",
        "a→1,500 / b→0,500",
        "a→3 / #c→5 / b→1",
    ],
)
def test_a_file_as_people_save_it(chances, text):
    assert chances(text) == {"a": 0.75, "b": 0.25}


def test_numbered_pages_are_not_taken_for_weights(chances):
    assert (
        chances("1,3 / 2,1", "1 2") == chances("0.75,1 / 0.25,2", "1 2") == {"1": 0.75, "2": 0.25}
    )
    with pytest.raises(InputError, match="line 1: 'Ann' is no weight"):
        chances("1→Ann / 2→Bo", "1 2")


@pytest.mark.parametrize("blank", [";;", ",", '""'])
def test_row_numbers_around_a_blank_row_are_not_taken_for_weights(chances, blank):
    with pytest.raises(InputError, match="line 1: 'a' is no weight"):
        chances(f"1→a / {blank} / 2→b")


def test_names_may_hold_commas(chances):
    assert chances("AC,DC / 10,000 Maniacs", "x y→z") == {"AC,DC": 0.5, "10,000 Maniacs": 0.5}


def test_a_comma_that_may_stand_for_thousands_is_refused(chances):
    with pytest.raises(InputError, match=r"line 1: '1,000' is no weight.*thousands"):
        chances("a→1,000 / b→500")


@pytest.mark.parametrize("separator", "\t,; ")
def test_repeats_add_up_across_chunks(chances, tmp_path, separator):
    rows = [("page", "weight"), *[("a" * 30, 3), ("b" * 30, 1)] * 40_000, ("#c", 9)]
    text = "".join(f"{page}{separator}{weight}\n" for page, weight in rows)
    (tmp_path / "views").write_bytes(gzip.compress(text.encode()))
    assert chances(tmp_path / "views") == {"a" * 30: 0.75, "b" * 30: 0.25}


def test_the_first_weight_may_come_late(chances):
    assert chances("a / " * 3000 + "b,1000") == {"a": 0.75, "b": 0.25}


def test_only_a_file_of_weights_loads_the_array_libraries():
    modules = "wikirank.readers.block_sizes, wikirank.readers.scores.page_lists"
    code = f"import sys, {modules}; assert not {{'numpy', 'pyarrow'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_arrays(chances):
    assert chances(np.array(["a", "b"])) == {"a": 0.5, "b": 0.5}
    assert chances(np.array([2, 7])) == {"2": 0.5, "7": 0.5}
    assert chances(np.array([0.0, 3.0, 1.0])) == {"1": 0.75, "2": 0.25}
    with pytest.raises(UsageError, match="one column"):
        chances(np.ones((2, 2)))


def test_series(chances):
    series = pytest.importorskip("pandas").Series
    assert chances(series({"a": 3, "b": 1})) == {"a": 0.75, "b": 0.25}
    assert chances(series({0: 3, 1: 1})) == {"0": 0.75, "1": 0.25}
    assert chances(series(["a", "b"])) == {"a": 0.5, "b": 0.5}
    assert chances(series([4, 9], name="source")) == {"4": 0.5, "9": 0.5}
