"""The compact layout of a phrase table, and the training text that it holds.

The phrase table is the training text, with its word links and a suffix array of its source side:
about 17 bytes for a source word and a target word. A source phrase is found by walking a prefix
tree. Single words, and phrases that occur over 32 times, have stored nodes, and the frequent ones
have their best pairs beside them. The pairs of a rarer phrase are extracted when the decoder asks
for them, from all its occurrences. So training never makes the millions of pairs that were seen
once, and `explain` needs no second copy of the text.

What is rounded:

- Translations of a source phrase: The best 30 are kept, by count and lexical weight. The decoder's
  weights choose 20 of them.
- p(target | source) and a pair's count: Exact.
- p(source | target): Exact if the target is one word or is in at most 12 extracted pairs. Otherwise
  within 13%.
- Lexical weights: Rounded to 1/14 of a nat for each word.
- Reordering probabilities: Rounded to 1/20 of a nat.
- Good-Turing discounts, and the number of pairs that `inspect` shows: Above 500,000 words,
  estimated from a share of the rare phrases.
"""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.compact_pairs import PairReader
from _fastsmt.phrases.compact_table import CompactTable
from _fastsmt.phrases.compact_text import CompactText
from _fastsmt.phrases.table import DAMAGED, FrozenTable
from _fastsmt.support.errors import InputError, ModelError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import COMPACT_FORMAT, Stored
from fastsmt._support._api import check_integer
from fastsmt.phrases._layouts import Layout
from fastsmt.phrases._reordering import DEFAULT_REORDERING_TYPE

_BOUNDARY = -1
_WORDS_A_TREE = 200_000  # occurrences of first words, whose pairs take some 60 MB as a tree


class Compact(Layout):
    """The linked corpus, with the best pairs of its frequent phrases. The rest come on demand.

    Its number of pairs is that of the corpus, of which it gives each phrase's best.
    """

    table: CompactTable
    reordering_type = DEFAULT_REORDERING_TYPE

    def __init__(self, stored: Stored) -> None:
        self._stored, settings = stored._replace(format=COMPACT_FORMAT), stored.settings
        self._text = CompactText(stored.arrays, **settings["text"])
        self.table = CompactTable(PairReader(self._text, settings["most_pairs"]), settings["rare"])
        self.pair_count, self.occurrences, self.sentence_count = (
            check_integer(name, settings[name], 0, np.iinfo(np.intp).max)
            for name in ("pairs", "occurrences", "sentences")
        )

    def describe(self) -> str:
        most = self._stored.settings["most_pairs"]
        return f"compact, about {self.pair_count:,} pairs, the best {most} of each phrase"

    def describe_size(self) -> str:
        return f"about {super().describe_size()}"

    def word_counts(self) -> NDArray[np.float32]:
        return self.table.word_counts()

    def as_trees(self, threads: int) -> Iterator[FrozenTable]:
        from _fastsmt.phrases.compact_walks import list_phrases
        from _fastsmt.phrases.moses_writing import sort_words

        words = np.array(sort_words(self.table.source_vocabulary), np.int64)
        ends = self.word_counts()[words].cumsum(dtype=np.float64) // _WORDS_A_TREE
        runs = np.split(words, np.flatnonzero(np.diff(ends)) + 1)
        return map_in_order(lambda run: list_phrases(self.table, run.tolist()), runs, threads)

    def to_stored(self) -> Stored:
        return self._stored

    def source_lines(self) -> Lines:
        return self._spell(self._text.source_words(), self.table.source_vocabulary)

    def target_lines(self) -> Lines:
        return self._spell(self._text.target_words(), self.table.target_vocabulary)

    def links_of(self, line: int) -> list[tuple[int, int]]:
        """A boundary is linked to its twin, which tells where the target sentence starts."""
        start, stop = self._source_boundaries[line : line + 2].tolist()
        links = self._text.list_links(start, stop)
        if not links:
            raise ModelError(DAMAGED)
        return [(source - start - 1, target - links[0][1] - 1) for source, target in links[1:]]

    @functools.cached_property
    def _source_boundaries(self) -> NDArray[np.intp]:
        return self._find_boundaries(self._text.source_words())

    def _find_boundaries(self, words: NDArray[np.int32]) -> NDArray[np.intp]:
        if len(found := np.flatnonzero(words == _BOUNDARY)) != self.sentence_count + 1:
            raise ModelError(DAMAGED)
        return found

    def _spell(self, words: NDArray[np.int32], vocabulary: Vocabulary) -> Lines:
        offsets = self._find_boundaries(words) - np.arange(self.sentence_count + 1)
        try:
            return Corpus(words[words != _BOUNDARY], offsets, vocabulary).spell()
        except InputError:
            raise ModelError(DAMAGED) from None
