"""IBM Model 1 with NLTK's tables and conventions."""

import functools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.alignment.table import TranslationTable
from _fastsmt.support.errors import InputError
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import check_integer, check_threads
from fastsmt.alignment._api import DirectedModel
from fastsmt.compat.nltk._aligned import AlignedSent, Alignment
from fastsmt.compat.nltk._sentences import Tokens, number_tokens

Probabilities: TypeAlias = dict[Any, dict[Any, float]]  # by target word, then source word

_LONGEST_SENTENCE = 4096  # the kernel's prior takes memory for the square of this


class IBMModel1:
    """Trains on a list of `AlignedSent`, from `mots` to `words`, and sets each one's alignment.

    `translation_table[target][source]` is a probability, and the source None is the null word.
    `probability_tables={"translation_table": ...}` gives those to start from.
    """

    MIN_PROB = 1e-12
    translation_table: Probabilities

    def __init__(
        self,
        sentence_aligned_corpus: Iterable[AlignedSent],
        iterations: int,
        probability_tables: Mapping[str, Any] | None = None,
    ) -> None:
        iterations = check_integer("iterations", iterations, 0)
        pairs = list(sentence_aligned_corpus)
        self.init_vocab(pairs)
        self.reset_probabilities()
        bitext = _Bitext(pairs)
        if probability_tables is None:
            self.set_uniform_probabilities(pairs)
        else:
            self.translation_table = _given_table(probability_tables)
            bitext.read(self.translation_table)
        if iterations:
            bitext.train(iterations, self.MIN_PROB)
            bitext.write(self.translation_table)
        bitext.align()

    def init_vocab(self, sentence_aligned_corpus: Sequence[AlignedSent]) -> None:
        """Set `src_vocab`, which includes None, and `trg_vocab`."""
        self.src_vocab = {None}.union(*(pair.mots for pair in sentence_aligned_corpus))
        self.trg_vocab = {word for pair in sentence_aligned_corpus for word in pair.words}

    def reset_probabilities(self) -> None:
        """Make every probability `MIN_PROB`."""
        self.translation_table = defaultdict(functools.partial(_row, self.MIN_PROB))

    def set_uniform_probabilities(self, sentence_aligned_corpus: Sequence[AlignedSent]) -> None:
        """Make all the words of `trg_vocab` equally likely."""
        for word in self.trg_vocab:
            self.translation_table[word] = _row(1 / len(self.trg_vocab))

    def train(self, parallel_corpus: Iterable[AlignedSent]) -> None:
        """One more iteration of EM."""
        bitext = _Bitext(list(parallel_corpus))
        bitext.read(self.translation_table)
        bitext.train(1, self.MIN_PROB)
        bitext.write(self.translation_table)

    def align_all(self, parallel_corpus: Iterable[AlignedSent]) -> None:
        """Give each pair its likeliest alignment. Of two words as likely, the later is linked."""
        bitext = _Bitext(list(parallel_corpus))
        bitext.read(self.translation_table)
        bitext.align()

    def align(self, sentence_pair: AlignedSent) -> None:
        """`align_all` for a single pair."""
        self.align_all([sentence_pair])

    def prob_alignment_point(self, s: Hashable, t: Hashable) -> float:
        """The probability of the target word `t`, given the source word `s`."""
        return self.translation_table[t][s]

    def prob_all_alignments(self, src_sentence: Tokens, trg_sentence: Tokens) -> dict[Any, float]:
        """For each target word, the summed probability of all the links that it could have."""
        totals: dict[Any, float] = defaultdict(float)
        for word in trg_sentence:
            totals[word] += sum(self.prob_alignment_point(given, word) for given in src_sentence)
        return totals

    def prob_t_a_given_s(self, alignment_info: Any) -> float:
        """The probability of the links in an `AlignmentInfo` of NLTK's, which count from 1."""
        source, target = alignment_info.src_sentence, alignment_info.trg_sentence
        probability = 1.0
        for position, word in zip(alignment_info.alignment[1:], target[1:], strict=False):
            probability *= self.prob_alignment_point(source[position], word)
        return max(probability, self.MIN_PROB)


def _row(default: float) -> dict[Any, float]:
    return defaultdict(functools.partial(float, default))  # a lambda could not be pickled


def _given_table(tables: Mapping[str, Any]) -> Probabilities:
    if "translation_table" not in tables:
        raise InputError('probability_tables must have a "translation_table"')
    table: Probabilities = tables["translation_table"]
    return table


class _Bitext:
    """Sentence pairs in the kernels' form, with a table of the words that meet in them."""

    def __init__(self, pairs: Sequence[AlignedSent]) -> None:
        self._pairs = pairs
        self._threads = check_threads(None)
        # Backwards, since the kernel gives a tie to the earlier word.
        self._source, source_words = number_tokens([pair.mots[::-1] for pair in pairs])
        self._target, self._target_words = number_tokens([pair.words for pair in pairs])
        self._source_words = [*source_words, None]  # the null word's id is -1
        self._occurrences = Occurrences(self._source, self._target)
        if self._occurrences.longest > _LONGEST_SENTENCE:
            raise InputError(f"a sentence has more than {_LONGEST_SENTENCE} words; split it")
        self._table = TranslationTable.uniform(self._occurrences, self._threads)
        self._model = DirectedModel(self._table, tension=0, null_probability=None)

    def read(self, probabilities: Probabilities) -> None:
        for word, entries, sources in self._rows():
            row = probabilities[word]
            self._table.probabilities[entries] = [row[source] for source in sources]

    def write(self, probabilities: Probabilities) -> None:
        for word, entries, sources in self._rows():
            values = self._table.probabilities[entries].tolist()
            probabilities[word].update(zip(sources, values, strict=True))

    def train(self, iterations: int, least: float) -> None:
        table, target = self._table, _without_repeats(self._target)
        sweep = self._model.sweep(Occurrences(self._source, target))
        # The kernel skips pairs with no source. Their words count for the null word, which is
        # the first entry of each row.
        orphans = target.words[np.repeat(self._source.lengths == 0, target.lengths)]
        counts = np.zeros(len(table), np.float32)
        np.maximum(table.probabilities, least, out=table.probabilities)
        for _ in range(iterations):
            sweep.expect(counts, self._threads)
            np.add.at(counts, table.offsets[orphans], 1)
            table.estimate(counts, 0, self._threads)
            np.maximum(table.probabilities, least, out=table.probabilities)

    def align(self) -> None:
        choices, _ = self._model.sweep(self._occurrences).choose(self._threads)
        for pair, span in zip(self._pairs, pairwise(self._target.offsets.tolist()), strict=True):
            last = len(pair.mots) - 1
            positions = [None if i < 0 else last - i for i in choices[slice(*span)].tolist()]
            # The pair may be NLTK's own, which takes only its own class of alignment.
            kind: type[Alignment] = type(pair.alignment)
            pair.alignment = kind(enumerate(positions))

    def _rows(self) -> Iterator[tuple[Hashable, slice, list[Hashable]]]:
        """Each target word, its entries in the table, and their source words."""
        spans = pairwise(self._table.offsets.tolist())
        for word, span in zip(self._target_words, spans, strict=True):
            entries = slice(*span)
            yield (
                word,
                entries,
                [self._source_words[i] for i in self._table.words[entries].tolist()],
            )


def _without_repeats(corpus: Corpus) -> Corpus:
    """Each sentence's distinct words, since NLTK shares one count among a word's repeats."""
    sentences = np.repeat(np.arange(len(corpus), dtype=np.int64), corpus.lengths)
    keys = np.unique(sentences << 32 | corpus.words)
    offsets = np.searchsorted(keys >> 32, np.arange(len(corpus) + 1)).astype(np.int64)
    return Corpus((keys & 0xFFFFFFFF).astype(np.int32), offsets, corpus.vocabulary)
