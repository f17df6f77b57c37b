import pickle
import random

import pytest

import fastsmt
from fastsmt.phrases import PhraseTable

PHRASES = [
    "das haus ||| the house ||| 0.5 0.25 ||| 0-0 1-1 ||| 4 3 2",
    "das ||| the ||| 1 1",
    "das ||| ||| 1 1",
    "das haus ist klein ||| it is small ||| 1 1",
    "a&#x7c;b ||| &#x3c;s> &apos; ||| 1 1",
]
SOURCES = ["das", "das haus", "das haus ist klein", "a|b"]


@pytest.fixture
def table():
    return PhraseTable.read(PHRASES, ["das haus ||| the house ||| 0.1 0.2 0.7 0.3 0.3 0.4"])


def test_lookup_gives_every_column(table):
    (pair,) = table.lookup(" das \t haus")
    assert (pair.source, pair.target) == ("das haus", "the house")
    assert pair.scores == pytest.approx((0.5, 0.25))
    assert pair.reordering == pytest.approx((0.1, 0.2, 0.7, 0.3, 0.3, 0.4))
    assert (pair.links, pair.counts) == (((0, 0), (1, 1)), (4, 3, 2))
    assert [pair.target for pair in table.lookup("das")] == ["the", ""]
    assert [pair.target for pair in table.lookup("a|b")] == ["<s> &apos;"]


@pytest.mark.parametrize("phrase", ["", "haus", "das haus ist", "das das", "das neu", "neu"])
def test_lookup_of_another_phrase_is_empty(table, phrase):
    assert table.lookup(phrase) == []


def test_the_longest_phrases_keep_their_links():
    phrase = " ".join(["w"] * 32)
    (pair,) = PhraseTable.read([f"{phrase} ||| {phrase} ||| 1 ||| 31-31 0-31"]).lookup(phrase)
    assert pair.links == ((0, 31), (31, 31))


def test_a_saved_or_pickled_table_is_the_same(table, tmp_path):
    table.save(tmp_path / "saved")
    for copy in PhraseTable.load(tmp_path / "saved"), pickle.loads(pickle.dumps(table)):
        assert repr(copy) == "<PhraseTable: 5 pairs, 2 scores, msd-bidirectional-fe reordering>"
        assert list(map(copy.lookup, SOURCES)) == list(map(table.lookup, SOURCES))
    with pytest.raises(fastsmt.InputError, match=r"PhraseTable\.load"):
        PhraseTable.read(tmp_path / "saved")


@pytest.mark.parametrize("name", ["roots", "reordering_rows"])
def test_an_array_of_the_wrong_size_is_refused(table, name):
    stored = table._to_stored()
    stored.arrays[name] = stored.arrays[name][:-1]
    with pytest.raises(fastsmt.ModelError):
        PhraseTable._from_stored(stored)


def test_damaged_cells_give_an_answer_or_our_error(table, tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(200):
        stored = table._to_stored()
        cells = stored.arrays["cells"] = stored.arrays["cells"].copy()
        cells[rng.randrange(len(cells))] = rng.getrandbits(rng.choice([3, 16, 32]))
        damaged = PhraseTable._from_stored(stored)
        try:
            for source in SOURCES:
                damaged.lookup(source)
            damaged.write(tmp_path / "text", threads=1)
        except fastsmt.ModelError:
            refused += 1
    assert 0 < refused < 200
