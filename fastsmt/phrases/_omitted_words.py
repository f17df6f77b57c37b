"""The source words that often have no word of their own in the translation.

Where the target language says "of" or "the" with an ending, the phrase table has no pair that
leaves the word out, unless it was seen beside the same neighbour. A word is listed here if it had
no link at least 10 times, which are at least 40% of its count plus one. That share is its chance.
Only words of letters are listed, so no number, sign or placeholder is ever lost.
"""

import dataclasses
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Storable, Stored

_FEWEST_UNLINKED = 10
_LEAST_CHANCE = 0.4


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class OmittedWords(Storable):
    words: Vocabulary
    chances: NDArray[np.float32]

    @classmethod
    def train(cls, source: Corpus, links: Links) -> "OmittedWords":
        lines = np.repeat(np.arange(len(links)), np.diff(links.offsets))
        is_unlinked = np.ones(len(source.words), bool)
        is_unlinked[source.offsets[lines] + links.positions[:, 0]] = False
        unlinked = np.bincount(source.words, is_unlinked)
        chances = unlinked / (np.bincount(source.words) + 1)
        often = np.flatnonzero((unlinked >= _FEWEST_UNLINKED) & (chances >= _LEAST_CHANCE))
        words = list(source.vocabulary)
        return cls._of({words[at]: chances[at] for at in often if _is_all_letters(words[at])})

    @classmethod
    def _of(cls, chances: dict[str, float]) -> "OmittedWords":
        return cls(Vocabulary.from_words(list(chances)), np.array([*chances.values()], np.float32))

    def without(self, words: Iterable[str]) -> "OmittedWords":
        kept, pairs = set(words), zip(self.words, self.chances.tolist(), strict=True)
        return self._of({word: chance for word, chance in pairs if word not in kept})

    def __repr__(self) -> str:
        return f"<OmittedWords: {len(self.words):,} words>"

    def _to_stored(self) -> Stored:
        arrays = self.words.to_arrays("words.") | {"chances": self.chances}
        return Stored("omitted words", {}, arrays)

    @classmethod
    def _from_stored(cls, stored: Stored) -> "OmittedWords":
        return cls(Vocabulary.from_arrays(stored.arrays, "words."), stored.arrays["chances"])


def _is_all_letters(word: str) -> bool:
    """As in "के" and "l'", marks and apostrophes may follow the first."""
    rest = (unicodedata.category(each)[0] in "LM" or each in "'\u2019" for each in word)
    return word[0].isalpha() and all(rest)
