"""From raw text to tokens and back."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.support.threads import map_chunks
from _fastsmt.text.casing import respell_first_words
from _fastsmt.text.characters import normalize_lines
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._store._api import Storable, Stored
from fastsmt._support._api import check_choice, check_threads
from fastsmt.text import _conventions as learning
from fastsmt.text._conventions import Conventions
from fastsmt.text._lines import check_line_sizes
from fastsmt.text._schemes import CharacterScheme, MosesScheme, Scheme, WordScheme
from fastsmt.text._tokens import split_tokens

TOKENIZERS: dict[str, type[Scheme]] = {
    "default": WordScheme,
    "none": Scheme,
    "moses": MosesScheme,
    "char": CharacterScheme,
}

_LINES_PER_CHUNK = 4096


class Cut(NamedTuple):
    """Tokenised lines."""

    tokens: Lines
    written: Lines  # the same tokens, before their case was changed
    spans: NDArray[np.int32]  # for each token, its first character in the raw line, and its end
    first_tokens: NDArray[np.int64]  # from each line to its rows of `spans`, and one more

    def spans_of(self, line: int) -> list[list[int]]:
        spans: list[list[int]] = self.spans[slice(*self.first_tokens[line : line + 2])].tolist()
        return spans


class Tokenizer(Storable):
    """Splits sentences into tokens, and joins tokens into finished text.

    `kind` is "default" (any language), "none" (at spaces and tabs), "char" (every character) or
    "moses" (Moses's rules for `language`; needs sacremoses). A new tokenizer leaves case alone
    and has built-in spacing. Those of a trained model have learned both from its corpus.

    >>> Tokenizer().tokenize("Hello, world!")
    ['Hello', ',', 'world', '!']
    """

    def __init__(self, kind: str = "default", *, language: str | None = None) -> None:
        self._kind = check_choice("tokenizer", kind, TOKENIZERS)
        if language is not None and not isinstance(language, str):
            raise ArgumentTypeError(f'language must be a code such as "fr", not {language!r}')
        self._scheme = TOKENIZERS[kind](language, Conventions())

    @property
    def kind(self) -> str:
        """The name of the rules that this tokenizer follows."""
        return self._kind

    def __repr__(self) -> str:
        language = self._scheme.language
        return f"Tokenizer({self.kind!r}{f', language={language!r}' if language else ''})"

    def tokenize(self, text: str) -> list[str]:
        """The tokens of `text`, which is one line."""
        if not isinstance(text, str):
            raise ArgumentTypeError(f"text must be a string, not {type(text).__name__}")
        return split_tokens(self._tokenize_lines(Lines.from_strings([text]))[0])

    def detokenize(self, tokens: Iterable[str]) -> str:
        """One line of finished text, from a list of `tokens`."""
        if isinstance(tokens, Iterable) and not isinstance(tokens, str):
            words = list(tokens)
            if all(isinstance(word, str) for word in words):
                return self._detokenize_block(Lines.from_strings([" ".join(words)]))[0]
        raise ArgumentTypeError('tokens must be a list of strings, such as ["Hello", "!"]')

    def _tokenize_lines(self, lines: Lines, threads: int = 1) -> Lines:
        check_line_sizes(lines)
        return _map_blocks(self._tokenize_block, lines, threads)

    def _cut(self, lines: Lines, threads: int = 1) -> Cut:
        """`_tokenize_lines`, and all that is known of where the tokens came from."""
        check_line_sizes(lines)
        written = _map_blocks(self._scheme.split, lines, threads)
        tokens = respell_first_words(written, self._scheme.conventions.lowered)
        first_tokens = np.concatenate([[0], tokens.count_tokens().cumsum()])
        return Cut(tokens, written, self._scheme.locate(lines, written), first_tokens)

    def _detokenize_lines(self, tokens: Lines, threads: int = 1) -> Lines:
        return _map_blocks(self._detokenize_block, tokens, threads)

    def _tokenize_block(self, lines: Lines) -> Lines:
        return respell_first_words(self._scheme.split(lines), self._scheme.conventions.lowered)

    def _detokenize_block(self, tokens: Lines) -> Lines:
        return self._scheme.join(respell_first_words(tokens, self._scheme.conventions.capitalized))

    def _to_stored(self) -> Stored:
        conventions = self._scheme.conventions
        settings = {
            "kind": self.kind,
            "language": self._scheme.language,
            "starts_with_capitals": conventions.starts_with_capitals,
        }
        return Stored("tokenizer", settings, conventions.to_arrays())

    @classmethod
    def _from_stored(cls, stored: Stored) -> "Tokenizer":
        tokenizer = cls(stored.settings["kind"], language=stored.settings["language"])
        tokenizer._scheme.conventions = Conventions.from_arrays(
            stored.arrays, bool(stored.settings["starts_with_capitals"])
        )
        return tokenizer


def learn_tokenizer(
    lines: Lines, kind: str, *, language: str | None = None, threads: int | None = None
) -> tuple[Tokenizer, Lines]:
    """A tokenizer that has learned the conventions of `lines`, and their tokens."""
    threads = check_threads(threads)
    tokenizer = Tokenizer(kind, language=language)
    scheme, conventions = tokenizer._scheme, tokenizer._scheme.conventions
    tokens = _map_blocks(scheme.split, lines, threads)
    if scheme.learns_punctuation:
        _learn_punctuation(conventions, _map_blocks(normalize_lines, lines, threads), tokens)
        tokens = _map_blocks(scheme.split, lines, threads)
    if scheme.learns_casing:
        conventions.lowered, conventions.capitalized = learning.learn_casing(tokens)
        tokens = _map_blocks(
            lambda block: respell_first_words(block, conventions.lowered), tokens, threads
        )
    return tokenizer, tokens


def _learn_punctuation(conventions: Conventions, raw: Lines, tokens: Lines) -> None:
    """Learn from `tokens` that were cut from `raw` with nothing learned."""
    corpus = Corpus.encode(tokens)
    conventions.spacing = learning.learn_spacing(raw, tokens)
    conventions.abbreviations = learning.learn_abbreviations(corpus)
    conventions.apostrophes = learning.learn_apostrophes(learning.count_words(corpus))
    conventions.starts_with_capitals = learning.starts_with_capitals(
        learning.count_first_words(tokens)
    )


def _map_blocks(work: Callable[[Lines], Lines], lines: Lines, threads: int) -> Lines:
    if len(lines) <= _LINES_PER_CHUNK:
        return work(lines)
    return Lines.concatenate(
        map_chunks(
            lambda start, stop: work(lines.take(np.arange(start, stop))),
            len(lines),
            _LINES_PER_CHUNK,
            threads,
        )
    )
