"""Sentences as NLTK takes them."""

from collections.abc import Hashable, Sequence
from typing import TypeAlias

import numpy as np

from _fastsmt.support.errors import InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary

Tokens: TypeAlias = Sequence[Hashable]


def check_corpus(
    list_of_references: Sequence[Sequence[Tokens]], hypotheses: Sequence[Tokens]
) -> None:
    if len(list_of_references) != len(hypotheses):
        raise AssertionError(  # the type that NLTK's callers catch
            f"there are {len(hypotheses)} hypotheses but {len(list_of_references)} lists of "
            "references; give one list for each hypothesis"
        )
    for number, references in enumerate(list_of_references, 1):
        if not len(references):
            raise InputError(f"hypothesis {number} has no reference; give at least one")


def number_tokens(sentences: Sequence[Tokens]) -> tuple[Corpus, list[Hashable]]:
    """A corpus of tokens of any type, and the token that each id stands for."""
    ids: dict[Hashable, int] = {}
    words = [ids.setdefault(token, len(ids)) for tokens in sentences for token in tokens]
    offsets = np.cumsum([0, *map(len, sentences)], dtype=np.int64)
    numerals = Vocabulary.from_words([str(number) for number in ids.values()])
    return Corpus(np.array(words, np.int32), offsets, numerals), list(ids)
