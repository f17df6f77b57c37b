"""From raw text to tokens and back."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.support.threads import map_chunks
from _fastsmt.text.casing import respell_first_words
from _fastsmt.text.lines import Lines
from fastsmt._store._api import Storable, Stored
from fastsmt._support._api import check_choice
from fastsmt.text._conventions import Conventions
from fastsmt.text._lines import check_line_sizes
from fastsmt.text._masks import (
    INVISIBLE,
    Mask,
    is_mask,
    mask_lines,
    ready_to_split,
    replace_lines,
    unmasked,
    with_classes,
    with_masks_apart,
)
from fastsmt.text._schemes import CharacterScheme, LetterScheme, MosesScheme, Scheme, WordScheme
from fastsmt.text._tokens import split_tokens

TOKENIZERS: dict[str, type[Scheme]] = {
    "default": WordScheme,
    "none": Scheme,
    "moses": MosesScheme,
    "char": CharacterScheme,
    "letters": LetterScheme,
}

_LINES_PER_CHUNK = 4096


class Cut(NamedTuple):
    """Tokenised lines, and where each token came from."""

    raw: Lines
    tokens: Lines  # as `Tokenizer.tokenize` gives them
    usual: Lines  # the same, with one character in place of each span that is masked
    written: Lines  # those, before first words were given their usual case
    masks: dict[int, Mask]  # by line
    spans: NDArray[np.int32]  # for each token, its first character in the raw line, and its end
    first_tokens: NDArray[np.int64]  # from each line to its rows of `spans`, and one more

    def spans_of(self, line: int) -> list[list[int]]:
        spans: list[list[int]] = self.spans[slice(*self.first_tokens[line : line + 2])].tolist()
        if line in self.masks:
            masked = (at for at, word in enumerate(split_tokens(self.usual[line])) if is_mask(word))
            for at, span in zip(masked, self.masks[line].spans, strict=True):
                spans[at] = [span.start, span.end]
        return spans


class Tokenizer(Storable):
    """Splits sentences into tokens, and joins tokens into finished text.

    `kind` is "default" (any language), "none" (at spaces and tabs), "char" (every character),
    "letters" (the same, composed, but with Hangul taken apart) or "moses" (Moses's rules
    for `language`; needs sacremoses). A new tokenizer leaves case alone and
    has built-in spacing. Those of a trained model have learned both from its corpus.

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

    @property
    def _protects(self) -> bool:
        """Whether it is a model's, for raw text, and so keeps placeholders and the like whole."""
        return self._scheme.learns_casing and self._scheme.conventions.learned

    def _tokenize_lines(self, lines: Lines, threads: int = 1) -> Lines:
        written, masks = self._split(lines, threads)
        return _unmask(self._lowered(written, threads), lines, masks)

    def _cut(self, lines: Lines, threads: int = 1) -> Cut:
        written, masks = self._split(lines, threads)
        usual = self._lowered(written, threads)
        hidden = replace_lines(lines, {line: mask.text for line, mask in masks.items()})
        spans, counts = self._scheme.locate(hidden, written), written.count_tokens()
        first_tokens = np.concatenate([[0], counts.cumsum()])
        return Cut(lines, _unmask(usual, lines, masks), usual, written, masks, spans, first_tokens)

    def _model_tokens(self, lines: Lines, threads: int = 1) -> Lines:
        """With class tokens in place of numbers and spans, as a model is trained on them."""
        return self._classed(self._lowered(self._split(lines, threads)[0], threads))

    def _plain_tokens(self, lines: Lines, threads: int = 1) -> Lines:
        """With nothing masked or left out."""
        return self._lowered(map_lines(self._scheme.split, lines, threads), threads)

    def _visible_tokens(self, sentences: Iterable[str]) -> Lines:
        """The plain tokens, with no invisible character: what a sentence is looked up by."""
        return self._plain_tokens(Lines.from_strings(INVISIBLE.sub("", each) for each in sentences))

    def _detokenize_lines(self, tokens: Lines, threads: int = 1) -> Lines:
        return map_lines(self._detokenize_block, tokens, threads)

    def _split(self, lines: Lines, threads: int) -> tuple[Lines, dict[int, Mask]]:
        check_line_sizes(lines)
        masks = mask_lines(lines, self._scheme.conventions) if self._protects else {}
        return self._split_masked(lines, masks, threads), masks

    def _split_masked(self, lines: Lines, masks: dict[int, Mask], threads: int) -> Lines:
        tokens = map_lines(self._scheme.split, ready_to_split(lines, masks), threads)
        return with_masks_apart(tokens, masks)

    def _lowered(self, tokens: Lines, threads: int = 1) -> Lines:
        lowered = self._scheme.conventions.lowered
        return map_lines(lambda block: respell_first_words(block, lowered), tokens, threads)

    def _classed(self, tokens: Lines) -> Lines:
        return (
            with_classes(tokens, self._scheme.conventions.number_class)
            if self._protects
            else tokens
        )

    def _detokenize_block(self, tokens: Lines) -> Lines:
        return self._scheme.join(respell_first_words(tokens, self._scheme.conventions.capitalized))

    def _to_stored(self) -> Stored:
        settings, arrays = self._scheme.conventions.to_stored()
        own = {"kind": self.kind, "language": self._scheme.language}
        return Stored("tokenizer", own | settings, arrays)

    @classmethod
    def _from_stored(cls, stored: Stored) -> "Tokenizer":
        tokenizer = cls(stored.settings["kind"], language=stored.settings["language"])
        tokenizer._scheme.conventions = Conventions.from_stored(stored)
        return tokenizer


def _unmask(tokens: Lines, lines: Lines, masks: dict[int, Mask]) -> Lines:
    spelled = {at: unmasked(tokens[at], lines[at], mask) for at, mask in masks.items()}
    return replace_lines(tokens, spelled)


def map_lines(work: Callable[[Lines], Lines], lines: Lines, threads: int) -> Lines:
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
