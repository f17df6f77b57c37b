import pickle

import pytest

import fastsmt
from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import read_links

SOURCE = Corpus.encode(Lines.from_strings(["a b", "", "a b c d"]))
TARGET = Corpus.encode(Lines.from_strings(["x y z", "x", "x y"]))
LISTS = [[(0, 0), (0, 2), (1, 1)], [], [(3, 1)]]


def test_a_file_is_sorted_and_loses_its_repeats(tmp_path):
    path = tmp_path / "links"
    path.write_bytes(b"1-1  0-2\t0-0 1-1\r\n\r\n3-1")
    links = read_links(path, SOURCE, TARGET)
    assert links.to_lists() == LISTS
    assert links.to_lines().data == b"0-0 0-2 1-1\n\n3-1\n"


def test_take_concatenate_and_pickle():
    links = read_links(LISTS, SOURCE, TARGET)
    assert links.take([2, 1, 0, 2]).to_lists() == [LISTS[2], [], LISTS[0], LISTS[2]]
    assert Links.concatenate([links, links.take([]), links]).to_lists() == LISTS * 2
    assert pickle.loads(pickle.dumps(links)).to_lists() == LISTS


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0-0", "", "9-0"], "line 3: the link 9-0 .* 4 source and 2 target .* same text"),
        (["0-0", "0-0", ""], "line 2: the link 0-0"),
        (["2-0", "", "1-3"], "line 1: .* once swapped:"),
        (["1-1 2-3", "", "4-2"], "line 1: the link 2-3 .* if counted from 1"),
        (["3-2", "", "2-4"], "swapped and counted from 1"),
        (["0-0", "", "1:1"], "line 3: '1:1' is not a link"),
        (["0-", "", ""], "line 1: '0-' is not a link"),
        (["0-4294967296", "", ""], "is not a link"),
        ([[(-1, 0)], [], []], "is not a link"),
        (["0-0", ""], "2.*3"),
    ],
)
def test_bad_links_are_explained(lines, message):
    with pytest.raises(fastsmt.InputError, match=message):
        read_links(lines, SOURCE, TARGET)


@pytest.mark.parametrize("links", [[(0, 0), (1, 1), (2, 2)], [[(0.5, 1)]], [[(0, 1, 2)]]])
def test_the_wrong_shape_is_refused(links):
    with pytest.raises(fastsmt.ArgumentTypeError, match="one list of"):
        read_links(links, SOURCE, TARGET)


def test_missing_links_are_asked_for():
    with pytest.raises(fastsmt.ArgumentTypeError, match="give the word links too"):
        read_links(None, SOURCE, TARGET)
