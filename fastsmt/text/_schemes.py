"""The ways of cutting text into tokens. Each works on a block of lines, on one thread."""

import functools
from typing import Any

from _fastsmt.support.errors import MissingExtraError
from _fastsmt.text.characters import join_characters, normalize_lines, split_characters
from _fastsmt.text.lines import Lines
from _fastsmt.text.splitting import split_lines
from fastsmt.text._conventions import Conventions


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


class WordScheme(Scheme):
    """Words and punctuation, in any language."""

    learns_casing = True
    learns_punctuation = True

    def split(self, lines: Lines) -> Lines:
        learned = self.conventions
        return split_lines(
            normalize_lines(lines),
            learned.apostrophes,
            learned.abbreviations,
            learned.starts_with_capitals,
        )

    def join(self, tokens: Lines) -> Lines:
        return self.conventions.spacing.join(tokens)


class CharacterScheme(Scheme):
    """Every character is a token, spaces included."""

    def split(self, lines: Lines) -> Lines:
        return split_characters(lines)

    def join(self, tokens: Lines) -> Lines:
        return join_characters(tokens)


class MosesScheme(Scheme):
    """The rules of Moses's scripts, which are those of English if no language is named."""

    learns_casing = True

    def split(self, lines: Lines) -> Lines:
        tokenize = _sacremoses(self.language)[0].tokenize
        return Lines.from_strings(tokenize(line, escape=False, return_str=True) for line in lines)

    def join(self, tokens: Lines) -> Lines:
        detokenize = _sacremoses(self.language)[1].detokenize
        return Lines.from_strings(detokenize(line.split(), unescape=False) for line in tokens)


@functools.cache
def _sacremoses(language: str | None) -> tuple[Any, Any]:
    try:
        from sacremoses import MosesDetokenizer, MosesTokenizer
    except ImportError:
        raise MissingExtraError(
            "the moses tokenizer needs sacremoses: pip install 'fastsmt[moses]'"
        ) from None
    code = (language or "en").lower().replace("_", "-").partition("-")[0]
    return MosesTokenizer(code), MosesDetokenizer(code)
