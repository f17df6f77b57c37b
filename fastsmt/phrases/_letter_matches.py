"""How much of a target word's spelling a source word leads one to expect.

Where words have many forms, most pairs of words are seen once, and their counts cannot tell a
translation from a wrong link. Their parts can. So a source word is cut to a stem of 5 letters, and
a target word into its runs of 4 letters, with a mark at each end. A run's chance, given a stem, is
the number of the stem's links to words that have the run, less a half, over the stem's count plus
one. The value of a linked stem and word is half the sum of the chances of the word's runs.
"""

import dataclasses
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Storable, Stored

STEM_LENGTH = 5
_RUN_LENGTH = 4
_LONGEST_WORD = 64  # letters that count
_DISCOUNT = 0.5
_ARRAYS = "offsets", "columns", "values"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LetterMatches(Storable):
    """A row for each of the `words`, with the stems that it is linked to and their values."""

    words: Vocabulary
    stems: Vocabulary
    offsets: NDArray[np.int64]
    columns: NDArray[np.int32]
    values: NDArray[np.float32]

    @classmethod
    def train(cls, source: Corpus, target: Corpus, links: Links) -> "LetterMatches":
        stems, stem_ids = _numbered(word[:STEM_LENGTH] for word in source.vocabulary)
        runs_by_word = list(map(_runs, target.vocabulary))
        runs, run_ids = _numbered(run for each in runs_by_word for run in each)
        run_counts = np.array(list(map(len, runs_by_word)), np.int64)

        lines = np.repeat(np.arange(len(links)), np.diff(links.offsets))
        linked_stems = stem_ids[source.words[source.offsets[lines] + links.positions[:, 0]]]
        linked_words = target.words[target.offsets[lines] + links.positions[:, 1]].astype(np.int64)
        pairs, counts = np.unique(linked_words << 32 | linked_stems, return_counts=True)
        words, columns = pairs >> 32, pairs & 0xFFFFFFFF

        # From here on there is an entry for each run of each pair's word.
        sizes = run_counts[words]
        pair = np.repeat(np.arange(len(pairs)), sizes)
        run = run_ids[np.arange(len(pair)) + (run_counts.cumsum()[words] - sizes.cumsum())[pair]]
        _, same = np.unique(columns[pair] * len(runs) + run, return_inverse=True)
        together = np.bincount(same, counts[pair])[same]
        occurrences = np.bincount(stem_ids[source.words], minlength=len(stems))[columns[pair]]
        chances = np.minimum((together - _DISCOUNT) / (occurrences + 1), 1)
        return cls(
            target.vocabulary,
            Vocabulary.from_words(stems),
            np.searchsorted(words, np.arange(len(run_counts) + 1)).astype(np.int64),
            columns.astype(np.int32),
            (np.bincount(pair, chances, len(pairs)) / 2).astype(np.float32),
        )

    def __repr__(self) -> str:
        return f"<LetterMatches: {len(self.values):,} pairs of a stem and a word>"

    def _to_stored(self) -> Stored:
        arrays = self.words.to_arrays("words.") | self.stems.to_arrays("stems.")
        return Stored("letter matches", {}, arrays | {key: getattr(self, key) for key in _ARRAYS})

    @classmethod
    def _from_stored(cls, stored: Stored) -> "LetterMatches":
        words, stems = (Vocabulary.from_arrays(stored.arrays, at) for at in ("words.", "stems."))
        return cls(words, stems, *(stored.arrays[key] for key in _ARRAYS))


def _runs(word: str) -> list[str]:
    marked = f" {word[:_LONGEST_WORD].lower()} "
    starts = range(max(len(marked) - _RUN_LENGTH, 0) + 1)
    return list(dict.fromkeys(marked[start : start + _RUN_LENGTH] for start in starts))


def _numbered(texts: Iterable[str]) -> tuple[list[str], NDArray[np.int64]]:
    """The different texts, and the place of each text among them."""
    places: dict[str, int] = {}
    ids = np.array([places.setdefault(text, len(places)) for text in texts], np.int64)
    return list(places), ids
