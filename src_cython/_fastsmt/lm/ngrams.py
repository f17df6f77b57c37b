"""The flat arrays in which the stages of estimation and reading hand n-grams to each other."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines


class Ngrams(NamedTuple):
    """The distinct n-grams of one order in a corpus, sorted by their words, last word first.

    An n-gram's id is its index. A unigram's id is its word, and its suffix and prefix are 0.
    """

    words: NDArray[np.uint32]  # the first word
    suffixes: NDArray[np.uint32]  # id of the n-gram without its first word
    prefixes: NDArray[np.uint32]  # id of the n-gram without its last word
    counts: NDArray[np.uint32]  # occurrences


class Weights(NamedTuple):
    """What a model says about each n-gram of one order, as log10."""

    probabilities: NDArray[np.float32]
    backoffs: NDArray[np.float32]


class Listing(NamedTuple):
    """N-grams of one order as an ARPA file lists them: spelled out, in any order."""

    words: NDArray[np.int32]  # one row an n-gram
    probabilities: NDArray[np.float32]  # NaN in a filler
    backoffs: NDArray[np.float32]


class Run(NamedTuple):
    """Consecutive lines from one section of an ARPA file: `lines[start:stop]`."""

    length: int  # words in each of the section's n-grams
    lines: Lines
    start: int
    stop: int
    lines_before: int  # in the file, before `lines[0]`
