"""Reading the further corpora, language models and phrase tables that a user brings."""

import os
import re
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
from fastsmt.text._api import (
    Choice,
    KnownText,
    find_ranges,
    join_ranges,
    read_pairs,
    read_target_text,
    source_name,
)

_FEW = 20
# A path has a folder or an ending, and a sentence has spaces or ends in a stop.
_FILE_NAME = re.compile(
    r"(?:[\w~.:-]*[/\\][^\n]*|[\w.-]*)\w\.[a-z][a-z0-9]{1,4}|(?:[A-Z]:|\.*)[/\\]\S+"
)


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

    def has_corpora(self) -> bool:
        return not (isinstance(self.extra_corpus, tuple | list) and len(self.extra_corpus) == 0)

    def read(
        self,
        source: Tokenizer,
        target: Tokenizer,
        longest: int,
        choice: Choice,
        known: KnownText,
        encoding: str | None,
        threads: int,
    ) -> Extras:
        def corpus(given: Any) -> Bitext:
            sides = _sides(given)
            name = source_name(sides[0], "an extra corpus")
            raw = join_ranges(read_pairs(*sides, encoding, choice, known).sides, name)
            tokens = (
                source._model_tokens(raw[0], threads),
                target._model_tokens(raw[1], threads),
            )
            return Bitext(*tokens, None).take(select_pairs(*tokens, longest, name).kept)

        def text(given: Any) -> Lines:
            raw = read_target_text(given, encoding, choice, known)
            tokens = target._model_tokens(raw, threads)
            if not len(kept := np.flatnonzero((tokens.count_tokens() > 0) & ~find_ranges(raw))):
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


def _sides(corpus: Any) -> tuple[Any, Any]:
    sides = corpus if isinstance(corpus, tuple) else (corpus,)
    if len(sides) not in (1, 2):
        raise ArgumentTypeError("an extra corpus is (source, target), or one file of pairs")
    return sides[0], sides[1] if len(sides) > 1 else None


def _texts(given: Any) -> list[Any]:
    """A list of strings is one text's sentences, unless they are files, even missing ones."""
    texts = _several("mono", given)
    if isinstance(given, str) or not all(isinstance(each, str) for each in texts):
        return texts
    if all(os.path.exists(each) or _FILE_NAME.fullmatch(each[:300]) for each in texts):
        return texts
    # Among many sentences or words, one may be the name of a file by chance.
    return texts if len(texts) <= _FEW and any(map(os.path.isfile, texts)) else [texts]
