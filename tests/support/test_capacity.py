"""What is numbered in 32 bits is refused before it overflows.

The huge arrays here are zeros that are never touched, so they take no memory.
"""

import numpy as np
import pytest

from _fastsmt.alignment.links import Links
from _fastsmt.lm.placing import new_order
from _fastsmt.metrics.object_ngrams import clipped_matches
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt import InputError

VOCABULARY = Vocabulary.from_words(["word"])


def untouched(make, *arguments):
    try:
        return make(*arguments)
    except MemoryError:
        pytest.skip("this system does not promise memory that it lacks")


def test_a_line_of_two_gibibytes():
    with pytest.raises(InputError, match="2,147,483,647 bytes in one line"):
        Lines(untouched(bytes, 2**31), np.array([0, 2**31]))


def test_more_than_two_gibibytes_of_lines_keep_their_places():
    lines = Lines(untouched(bytes, 2**31 + 8), np.array([0, 2**30, 2**31 + 4, 2**31 + 8]))
    assert lines[2] == "\0\0\0"


def test_too_many_words_in_a_sentence():
    with pytest.raises(InputError, match="words in one sentence"):
        Corpus(untouched(np.zeros, 2**31, np.int32), np.array([0, 2**31]), VOCABULARY)


def test_too_many_sentences():
    with pytest.raises(InputError, match="2,147,483,647 sentences"):
        Corpus(np.zeros(0, np.int32), untouched(np.zeros, 2**31 + 1, np.int64), VOCABULARY)


def test_too_many_ngrams_for_a_language_model():
    with pytest.raises(InputError, match="more than a model can hold"):
        new_order(2**31, 2)


def test_too_many_ngrams_in_a_reference():
    with pytest.raises(InputError, match="n-grams in the references of one sentence"):
        clipped_matches([[0] * 2**22], [0] * 2**9, 2**9)


@pytest.mark.parametrize("position", [2**31, 2**32, 2**64])
def test_a_link_does_not_wrap_round(position):
    with pytest.raises(InputError, match="is not a link"):
        Links.parse(Lines.from_strings([f"0-{position}"]), "links")
