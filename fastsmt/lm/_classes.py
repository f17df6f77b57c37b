"""A long n-gram model over learned word classes (Wuebker et al. 2013).

The exchange algorithm sorts the target words into as many classes as the square root of their
number, at most 200, and a 7-gram model scores the classes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.threads import run_chunks
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Storable, Stored
from fastsmt.lm._model import LanguageModel

ORDER = 7
_MOST_CLASSES = 200
_SWEEPS = 5
_WORDS_A_CHUNK = 2048


class ClassModel(Storable):
    """`classes` has the class of each of `words`, and then that of any other word."""

    def __init__(self, model: LanguageModel, words: Vocabulary, classes: NDArray[np.int32]) -> None:
        self.model, self.words, self.classes = model, words, classes

    @classmethod
    def train(cls, corpus: Corpus, threads: int, *, compact: bool = False) -> "ClassModel":
        from fastsmt.lm._estimate import estimate_further_ngrams

        count = min(_MOST_CLASSES, math.isqrt(len(corpus.vocabulary)))
        classes = learn_classes(corpus, count)
        names = Vocabulary.from_words(map(str, range(count)))
        ngrams = estimate_further_ngrams(
            Corpus(classes[corpus.words], corpus.offsets, names), ORDER, threads, compact=compact
        )
        # A new word is most like those that were seen once.
        seen_once = classes[np.bincount(corpus.words, minlength=len(classes)) == 1]
        unknown = np.bincount(seen_once, minlength=1).argmax()
        classes = np.append(classes, unknown).astype(np.int32)
        return cls(LanguageModel(ngrams), corpus.vocabulary, classes)

    def __repr__(self) -> str:
        return f"<ClassModel: {self.classes.max() + 1} classes, {sum(self.model.counts):,} n-grams>"

    def _to_stored(self) -> Stored:
        stored = self.model._to_stored()
        own = {"word_classes": self.classes, **self.words.to_arrays("class_words.")}
        return stored._replace(kind="class model", arrays=stored.arrays | own)

    @classmethod
    def _from_stored(cls, stored: Stored) -> "ClassModel":
        words = Vocabulary.from_arrays(stored.arrays, "class_words.")
        return cls(LanguageModel._from_stored(stored), words, stored.arrays["word_classes"])


def learn_classes(corpus: Corpus, count: int, sweeps: int = _SWEEPS) -> NDArray[np.int32]:
    """A class below `count` for each word."""
    from _fastsmt.lm.clustering import Exchange

    boundary = len(corpus.vocabulary)
    text = np.insert(corpus.words, corpus.offsets, boundary).astype(np.int64)
    bigrams, counts = np.unique(text[1:] << 32 | text[:-1], return_counts=True)
    later, earlier = (bigrams >> 32).astype(np.int32), (bigrams & 0xFFFFFFFF).astype(np.int32)
    by_earlier = np.argsort(earlier, kind="stable")
    every_word = np.arange(boundary + 2)
    counts = counts.astype(np.int64)
    before = np.searchsorted(later, every_word).astype(np.int64), earlier, counts
    starts = np.searchsorted(earlier[by_earlier], every_word).astype(np.int64)
    after = starts, later[by_earlier], counts[by_earlier]

    # The most frequent words start with a class each, and all others share the last.
    order = np.argsort(-np.bincount(corpus.words, minlength=boundary), kind="stable").astype(
        np.int32
    )
    classes = np.full(boundary + 1, count, np.int32)
    classes[order] = np.minimum(np.arange(boundary), count - 1)
    exchange = Exchange(classes, count, before, after)
    for _ in range(sweeps):
        run_chunks(
            lambda start, stop: exchange.sweep(order[start:stop]), boundary, _WORDS_A_CHUNK, 1
        )
    return classes[:-1]
