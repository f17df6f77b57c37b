"""A translation model that learns from segments, and its trainer."""

import os
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from machine.corpora import ParallelTextCorpus
from machine.tokenization import WHITESPACE_DETOKENIZER, WHITESPACE_TOKENIZER, Detokenizer
from machine.translation import InteractiveTranslationModel, TranslationResult, Truecaser, WordGraph

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import PathLike, Progress, check_threads
from fastsmt.compat.machine._results import Finished, word_graph
from fastsmt.compat.machine._tokens import Splitter, as_line, as_lines, as_token, read_sides
from fastsmt.compat.machine._trainer import Training
from fastsmt.model import Model, load
from fastsmt.pipeline import train
from fastsmt.text._api import split_tokens

Text: TypeAlias = str | Sequence[str]
_PATHS_IN_A_GRAPH = 200


class SmtModel(InteractiveTranslationModel):
    """A fastsmt model of machine.py's tokens. The options are those of its `ThotSmtModel`.

    It is loaded from the folder `path` if that holds one, and `save` and its trainer write there.
    """

    def __init__(
        self,
        path: PathLike | None = None,
        source_tokenizer: Splitter = WHITESPACE_TOKENIZER,
        target_tokenizer: Splitter = WHITESPACE_TOKENIZER,
        target_detokenizer: Detokenizer[str, str] = WHITESPACE_DETOKENIZER,
        lowercase_source: bool = False,
        lowercase_target: bool = False,
        truecaser: Truecaser | None = None,
    ) -> None:
        self.source_tokenizer, self.target_tokenizer = source_tokenizer, target_tokenizer
        self.lowercase_source, self.lowercase_target = lowercase_source, lowercase_target
        self.target_detokenizer, self.truecaser, self._path = target_detokenizer, truecaser, path
        self._trained = (
            load(path) if path and os.path.exists(os.path.join(path, "model.json")) else None
        )
        if self._trained is not None and self._trained.source_tokenizer.kind != "none":
            raise InputError(f"{path} splits text itself: train it with `--tokenizer none`")

    def create_trainer(self, corpus: ParallelTextCorpus) -> "SmtModelTrainer":
        """A trainer whose `save` also gives this model what it has learned."""
        cases = self.lowercase_source, self.lowercase_target
        trainer = SmtModelTrainer(
            corpus, self._path, self.source_tokenizer, self.target_tokenizer, *cases
        )
        trainer._model = self
        return trainer

    def translate(self, segment: Text) -> TranslationResult:
        """The best translation of a text or of a list of tokens."""
        return self.translate_n(1, segment)[0]

    def translate_n(self, n: int, segment: Text) -> Sequence[TranslationResult]:
        """Up to `n` different translations, the best first."""
        return self.translate_n_batch(n, [segment])[0]

    def translate_batch(self, segments: Sequence[Text]) -> Sequence[TranslationResult]:
        """`translate` for each, on all cores."""
        return [results[0] for results in self.translate_n_batch(1, segments)]

    def translate_n_batch(
        self, n: int, segments: Sequence[Text]
    ) -> Sequence[Sequence[TranslationResult]]:
        """`translate_n` for each, on all cores."""
        sources, join = (
            [_tokens(each, self.source_tokenizer) for each in segments],
            self.target_detokenizer.detokenize,
        )
        return [
            [each.result(source, join(each.tokens)) for each in own]
            for source, own in zip(sources, self._search(sources, n), strict=True)
        ]

    def get_word_graph(self, segment: Text) -> WordGraph:
        """The 200 best translations as a graph, for machine.py's `InteractiveTranslator`."""
        source = _tokens(segment, self.source_tokenizer)
        return word_graph(source, self._search([source], _PATHS_IN_A_GRAPH)[0])

    def train_segment(
        self, source_segment: Text, target_segment: Text, sentence_start: bool = True
    ) -> None:
        """Learn a pair at once. `save` keeps it."""
        source = as_line(_tokens(source_segment, self.source_tokenizer))
        target = as_line(tokens := _tokens(target_segment, self.target_tokenizer))
        self._model.learn(
            source.lower() if self.lowercase_source else source,
            target.lower() if self.lowercase_target else target,
        )
        if self.truecaser is not None:
            self.truecaser.train_segment(tokens, sentence_start)

    def save(self) -> None:
        """Write what it has learned to its folder, if it has one."""
        if self._path is not None:
            self._model._save_corrections(self._path)

    @property
    def _model(self) -> Model:
        if self._trained is None:
            raise InputError("this model is not trained: use create_trainer, then train and save")
        return self._trained

    def _search(self, sources: Sequence[Sequence[str]], n: int) -> list[list[Finished]]:
        model, lines = self._model, _cased(as_lines(sources), self.lowercase_source)
        request = model._request({}, True, check_threads(None))._replace(nbest=n, distinct=True)
        blocks = model._translate(lines, request.in_full(), None)
        lists = (own for block in blocks for own in block.hypotheses(model._features))
        return [[Finished(each, self._target_tokens(each.text)) for each in own] for own in lists]

    def _target_tokens(self, text: str) -> Sequence[str]:
        tokens = list(map(as_token, split_tokens(text)))
        return tokens if self.truecaser is None else self.truecaser.truecase(tokens)


class SmtModelTrainer(Training):
    """Trains and tunes on `corpus` with the default recipe, and saves in the folder `path`."""

    def __init__(
        self,
        corpus: ParallelTextCorpus,
        path: PathLike | None = None,
        source_tokenizer: Splitter = WHITESPACE_TOKENIZER,
        target_tokenizer: Splitter = WHITESPACE_TOKENIZER,
        lowercase_source: bool = False,
        lowercase_target: bool = False,
    ) -> None:
        super().__init__()
        self.source_tokenizer, self.target_tokenizer = source_tokenizer, target_tokenizer
        self.lowercase_source, self.lowercase_target = lowercase_source, lowercase_target
        self._corpus, self._path = corpus, path
        self._model: SmtModel | None = None
        self._trained: Model | None = None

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
        whole = np.flatnonzero(np.minimum(source.count_tokens(), target.count_tokens()))
        source = _cased(source.take(whole), self.lowercase_source)
        target = _cased(target.take(whole), self.lowercase_target)
        self._trained = train(source, target, tokenizer="none", progress=report)
        self.stats.train_corpus_size = len(whole)


def _tokens(segment: Text, tokenizer: Splitter) -> Sequence[str]:
    return list(tokenizer.tokenize(segment)) if isinstance(segment, str) else segment


def _cased(lines: Lines, is_lowered: bool) -> Lines:
    return Lines.from_strings(map(str.lower, lines)) if is_lowered else lines
