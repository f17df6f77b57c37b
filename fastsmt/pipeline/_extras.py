"""Reading the further corpora, language models and phrase tables that a user brings."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._store._api import is_array_file
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from fastsmt.pipeline._corpus import Bitext, select_pairs
from fastsmt.text import Tokenizer
from fastsmt.text._api import read_parallel, read_target_text, source_name


class Extras(NamedTuple):
    """What a user brings besides the corpus. Each becomes a feature with weights of its own."""

    corpora: list[Bitext]
    monolingual: list[Lines]
    language_models: list[LanguageModel]
    tables: list[PhraseTable]


class ExtraSources(NamedTuple):
    """The arguments of `train`, as given: each is one thing, or a list of them."""

    extra_corpus: Any
    mono: Any
    lm: Any
    phrase_table: Any

    def read(
        self,
        source: Tokenizer,
        target: Tokenizer,
        longest: int,
        languages: tuple[str, str] | None,
        encoding: str | None,
        threads: int,
    ) -> Extras:
        def corpus(given: Any) -> Bitext:
            sides = _sides(given)
            raw = read_parallel(*sides, encoding=encoding, languages=languages)
            tokens = (
                source._model_tokens(raw[0], threads),
                target._model_tokens(raw[1], threads),
            )
            name = source_name(sides[0], "an extra corpus")
            return Bitext(*tokens, None).take(select_pairs(*tokens, longest, name).kept)

        def text(given: Any) -> Lines:
            raw = read_target_text(given, encoding=encoding, languages=languages)
            tokens = target._model_tokens(raw, threads)
            if not len(kept := np.flatnonzero(tokens.count_tokens())):
                raise InputError(f"{source_name(given, 'the monolingual text')} has no words")
            return tokens.take(kept)

        def model(given: Any) -> LanguageModel:
            if isinstance(given, LanguageModel):
                return given
            return LanguageModel.load(given, encoding=encoding, threads=threads)

        def table(given: Any) -> PhraseTable:
            if isinstance(given, PhraseTable):
                return given
            if isinstance(given, str | os.PathLike) and is_array_file(given):
                return PhraseTable.load(given)
            return PhraseTable.read(given, encoding=encoding, threads=threads)

        return Extras(
            [corpus(each) for each in _several("extra_corpus", self.extra_corpus)],
            [text(each) for each in _texts(self.mono)],
            [model(each) for each in _several("lm", self.lm)],
            [table(each) for each in _several("phrase_table", self.phrase_table)],
        )


def _several(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | os.PathLike | LanguageModel | PhraseTable):
        return [given]
    if name == "extra_corpus" and isinstance(given, tuple) and given:
        return [given]
    if not isinstance(given, Iterable):
        raise ArgumentTypeError(f"{name} must be a path, or a list of them")
    return list(given)


def _sides(corpus: Any) -> tuple[Any, ...]:
    sides = corpus if isinstance(corpus, tuple) else (corpus,)
    if len(sides) not in (1, 2):
        raise ArgumentTypeError("an extra corpus is (source, target), or one file of pairs")
    return sides


def _texts(given: Any) -> list[Any]:
    """A list of strings is one text's sentences, unless they all name files."""
    texts = _several("mono", given)
    are_sentences = all(isinstance(each, str) for each in texts) and not all(
        map(os.path.exists, texts)
    )
    return [texts] if are_sentences and not isinstance(given, str) else texts
