"""The ways of cutting text into tokens. Each works on a block of lines, on one thread."""

import functools
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any
from unicodedata import category, normalize

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.characters import join_characters, normalize_lines, split_characters
from _fastsmt.text.lines import Lines
from _fastsmt.text.locating import locate_tokens
from _fastsmt.text.splitting import split_lines
from fastsmt._support._api import lazy_pattern, needing_extra
from fastsmt.text._conventions import Conventions

_HANGUL = lazy_pattern("[\uac00-\ud7a3]+")
_STAND_IN = "FASTSMTWHOLE"
# Signs of a token that Moses's rules would cut to pieces, or that could pass for the stand-in.
_FRAGILE = lazy_pattern(
    r"""
    :// | \w\.[a-z]{2,}/ | \w@\w                        # addresses
    | [\u200c\u200d\ufe0f\u20e3\U0001f000-\U0001faff]   # joiners and emoji
    | \| | </?\w+/?> | &\#?\w+;                         # bars, tags and entities
    | """
    + _STAND_IN,
    re.VERBOSE,
)


class Scheme:
    """Leaves text as it is: its tokens are whatever spaces and tabs separate."""

    learns_casing = False
    learns_punctuation = False

    def __init__(self, language: str | None, conventions: Conventions) -> None:
        self.language = language
        self.conventions = conventions

    def split(self, lines: Lines) -> Lines:
        return lines

    def join(self, tokens: Lines) -> Lines:
        return tokens

    def locate(self, lines: Lines, tokens: Lines) -> NDArray[np.int32]:
        """Where each token that `split` gave starts and ends in its line, in characters."""
        return locate_tokens(lines, tokens)


class WordScheme(Scheme):
    """Words and punctuation, in any language."""

    learns_casing = True
    learns_punctuation = True

    def split(self, lines: Lines) -> Lines:
        return _split_words(normalize_lines(lines), self.conventions)

    def join(self, tokens: Lines) -> Lines:
        own = self.conventions
        # With no model to say which words are clitics, all with an apostrophe at an edge are.
        clitics = Conventions().apostrophes if own.glottal else own.apostrophes
        return own.spacing.join(tokens, clitics if own.learned else None, own.marks_spaces)


def _split_words(lines: Lines, own: Conventions) -> Lines:
    flags = own.starts_with_capitals, own.glottal, own.marks_spaces
    return split_lines(lines, own.apostrophes, own.abbreviations, own.chunks, *flags)


class CharacterScheme(Scheme):
    """Every character is a token, spaces included."""

    def split(self, lines: Lines) -> Lines:
        return split_characters(lines)

    def join(self, tokens: Lines) -> Lines:
        return join_characters(tokens)

    def locate(self, lines: Lines, tokens: Lines) -> NDArray[np.int32]:
        counts = tokens.count_tokens()
        starts = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        return np.column_stack([starts, starts + 1]).astype(np.int32)


class LetterScheme(CharacterScheme):
    """Characters in their composed form, but a Hangul syllable is taken apart into its letters."""

    def split(self, lines: Lines) -> Lines:
        return split_characters(Lines.from_strings(map(_spell, lines)))

    def join(self, tokens: Lines) -> Lines:
        return Lines.from_strings(normalize("NFC", line) for line in join_characters(tokens))

    def locate(self, lines: Lines, tokens: Lines) -> NDArray[np.int32]:
        spans = [span for line in lines for span in _locate_letters(line)]
        return np.array(spans, np.int32).reshape(-1, 2)


def _spell(text: str) -> str:
    return _HANGUL.sub(lambda found: normalize("NFD", found[0]), normalize("NFC", text))


def _locate_letters(line: str) -> Iterator[tuple[int, int]]:
    """A character and the marks after it share one span."""
    starts = [at for at, each in enumerate(line) if not at or category(each)[0] != "M"]
    for start, end in pairwise([*starts, len(line)]):
        yield from [(start, end)] * len(_spell(line[start:end]))


class MosesScheme(Scheme):
    """The rules of Moses's scripts, which are those of English if no language is named."""

    learns_casing = True

    def split(self, lines: Lines) -> Lines:
        tokenize = functools.partial(_sacremoses(self.language)[0].tokenize, escape=False)
        spaced = (line.replace("\u200b", " ") for line in lines)
        return Lines.from_strings(" ".join(_split_sparing(line, tokenize)) for line in spaced)

    def join(self, tokens: Lines) -> Lines:
        detokenize = _sacremoses(self.language)[1].detokenize
        return Lines.from_strings(detokenize(line.split(), unescape=False) for line in tokens)


def _split_sparing(line: str, tokenize: Callable[[str], list[str]]) -> list[str]:
    """`tokenize(line)`, but with fragile tokens whole, as the default rules find them."""
    if not _FRAGILE.search(line):
        return tokenize(line)
    [words] = _split_words(Lines.from_strings([line]), Conventions())
    fragile = [word for word in words.split(" ") if _FRAGILE.search(word)]
    between, start = [], 0
    for word in fragile:
        stop = line.index(word, start)
        between.append(line[start:stop])
        start = stop + len(word)
    tokens = tokenize(f" {_STAND_IN} ".join([*between, line[start:]]))
    spared = iter(fragile)
    return [next(spared, token) if token == _STAND_IN else token for token in tokens]


@functools.cache
def _sacremoses(language: str | None) -> tuple[Any, Any]:
    with needing_extra("moses", "the moses tokenizer"):
        from sacremoses import MosesDetokenizer, MosesTokenizer
    code = (language or "en").lower().replace("_", "-").partition("-")[0]
    return MosesTokenizer(code), MosesDetokenizer(code)
