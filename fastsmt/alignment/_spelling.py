"""What the aligner knows of a word from its spelling alone."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.vocabulary import Vocabulary

_ACCENTS = re.compile("[\u0300-\u036f]")
_BITS = 128


def plain_spellings(words: Iterable[str]) -> list[str]:
    """Each word in lower case, and without accents."""
    text = _ACCENTS.sub("", unicodedata.normalize("NFD", "\n".join([*words, ""]).lower()))
    return unicodedata.normalize("NFC", text).split("\n")[:-1]


def letter_pairs(spellings: list[str]) -> NDArray[np.uint64]:
    """For each word, a 128-bit set of its hashed letter pairs, its two ends included."""
    text = "\n".join(["", *spellings, ""]).encode("utf-32-le")
    letters = np.frombuffer(text, np.uint32).astype(np.uint64)
    words = np.cumsum(letters[:-1] == ord("\n")) - 1
    mixed = (letters[:-1] << np.uint64(21) | letters[1:]) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    present = np.zeros((len(spellings), _BITS), bool)
    present[words, (mixed >> np.uint64(57)).astype(np.intp)] = True
    return np.packbits(present, axis=1).view(np.uint64)


def rank_classes(names: list[str], occurrences: NDArray[np.float32]) -> Vocabulary:
    """The distinct names, from that of the most words in the text to that of the fewest."""
    totals = dict.fromkeys(names, 0.0)
    for name, count in zip(names, occurrences.tolist(), strict=True):
        totals[name] += count
    return Vocabulary.from_words(sorted(totals, key=totals.__getitem__, reverse=True))


def find_classes(names: list[str], classes: Vocabulary) -> NDArray[np.int32]:
    """The id of each name; one past the last for a name that is not among the classes."""
    ids = np.fromiter(map(classes.find, names), np.int32, len(names))
    ids[ids < 0] = len(classes)
    return ids
