"""A word-alignment model, and its trainer."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import machine.translation as theirs
import numpy as np
from machine.corpora import ParallelTextCorpus
from machine.tokenization import WHITESPACE_TOKENIZER
from machine.translation import WordAlignmentMatrix
from machine.translation.word_vocabulary import WordVocabulary

from _fastsmt.support.errors import InputError
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import PathLike, Progress, check_threads, showing_progress
from fastsmt.alignment._api import AlignerWithTable, choose_links
from fastsmt.compat.machine._tokens import Splitter, as_lines, as_token, as_word, read_sides
from fastsmt.compat.machine._trainer import Training


class _Words(WordVocabulary):
    """The empty word has the index 0, and an unknown one -1."""

    def __init__(self, words: Vocabulary) -> None:
        self._words = words

    def index(self, word: str | None) -> int:  # type: ignore[override]
        return 0 if word is None else self._words.find(as_word(word))

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return (
            as_token(self._words[chosen])
            if isinstance(chosen, int)
            else [self[at] for at in chosen]
        )

    def __len__(self) -> int:
        return len(self._words)

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self.index(word) >= 0


class WordAlignmentModel(theirs.WordAlignmentModel):
    """fastsmt's default aligner, whose links already combine both directions.

    It is loaded from the folder `path` if that exists, and its trainer saves it there.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        self._path = path
        self._trained = (
            AlignerWithTable.load(path)
            if path and os.path.exists(path) and os.listdir(path)
            else None
        )

    @property
    def source_words(self) -> WordVocabulary:
        """The words that it was trained on, after `NULL`."""
        return _Words(self._parts.table.given_words)

    @property
    def target_words(self) -> WordVocabulary:
        """Likewise."""
        return _Words(self._parts.table.words)

    @property
    def special_symbol_indices(self) -> Collection[int]:
        """That of `NULL`."""
        return {0}

    def create_trainer(self, corpus: ParallelTextCorpus) -> "WordAlignmentModelTrainer":
        """A trainer whose `save` also gives this model what it has learned."""
        trainer = WordAlignmentModelTrainer(corpus, self._path)
        trainer._model = self
        return trainer

    def align(
        self, source_segment: Sequence[str], target_segment: Sequence[str]
    ) -> WordAlignmentMatrix:
        """The links of one pair. `align_batch` is much faster for many."""
        return self.align_batch([(source_segment, target_segment)])[0]

    def align_batch(
        self, segments: Sequence[Sequence[Sequence[str]]]
    ) -> Sequence[WordAlignmentMatrix]:
        """The links of each pair."""
        aligner, threads = self._parts.aligner, check_threads(None)
        sides = aligner._encode(*(as_lines(pair[side] for pair in segments) for side in (0, 1)))
        links = choose_links(aligner._link(*sides, threads), None, threads).to_lists()
        return [
            WordAlignmentMatrix.from_word_pairs(len(pair[0]), len(pair[1]), own)
            for pair, own in zip(segments, links, strict=True)
        ]

    def get_translations(
        self, source_word: str | int | None, threshold: float = 0
    ) -> Iterable[tuple[int, float]]:
        """The index and the score of each target word whose score is at least `threshold`."""
        table = self._parts.table
        rows = table.rows_of(_index(source_word, table.given_words))
        found = zip(table.translations[rows].tolist(), table.shares[rows].tolist(), strict=True)
        return [each for each in found if each[1] >= threshold]

    def get_translation_score(
        self, source_word: str | int | None, target_word: str | int | None
    ) -> float:
        """The share of the source word's links in training that went to the target word."""
        table = self._parts.table
        rows, word = (
            table.rows_of(_index(source_word, table.given_words)),
            _index(target_word, table.words),
        )
        at = rows.start + table.translations[rows].searchsorted(np.int32(word))
        return float(table.shares[at]) if at < rows.stop and table.translations[at] == word else 0.0

    @property
    def _parts(self) -> AlignerWithTable:
        if self._trained is None:
            raise InputError("this model is not trained: use create_trainer, then train and save")
        return self._trained


class WordAlignmentModelTrainer(Training):
    """Trains on `corpus`, and saves in the folder `path`."""

    def __init__(
        self,
        corpus: ParallelTextCorpus,
        path: PathLike | None = None,
        source_tokenizer: Splitter = WHITESPACE_TOKENIZER,
        target_tokenizer: Splitter = WHITESPACE_TOKENIZER,
    ) -> None:
        super().__init__()
        self.source_tokenizer, self.target_tokenizer = source_tokenizer, target_tokenizer
        self._corpus, self._path = corpus, path
        self._model: WordAlignmentModel | None = None
        self._trained: AlignerWithTable | None = None

    def save(self) -> None:
        """Put what `train` has learned to use."""
        if self._trained is None:
            raise InputError("there is nothing to save: call train first")
        if self._path is not None:
            self._trained.save(self._path)
        if self._model is not None:
            self._model._trained = self._trained

    def _train(self, report: Callable[[Progress], None]) -> None:
        source, target = read_sides(self._corpus, self.source_tokenizer, self.target_tokenizer)
        with showing_progress(report):
            self._trained = AlignerWithTable.train(source, target, check_threads(None))
        self.stats.train_corpus_size = int(
            np.minimum(source.count_tokens(), target.count_tokens()).astype(bool).sum()
        )


def _index(word: str | int | None, words: Vocabulary) -> int:
    return word if isinstance(word, int) else 0 if word is None else words.find(as_word(word))
