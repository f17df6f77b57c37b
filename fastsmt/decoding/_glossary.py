"""Terms that must be translated as given."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import PathLike
from fastsmt.phrases._table import MAX_PHRASE_LENGTH
from fastsmt.text._reader import read_lines, source_name
from fastsmt.text._tokens import split_tokens

GlossarySource: TypeAlias = PathLike | Mapping[str, str] | Iterable[tuple[str, str]]


class Term(NamedTuple):
    """A glossary's term, where it occurs."""

    line: int
    start: int
    end: int
    tokens: str  # of its translation, for the language model
    text: str  # as given


class Glossary:
    """Finds terms in any case, but for those written in capitals. The longest wins."""

    def __init__(
        self,
        source: GlossarySource,
        tokenize_source: Callable[[Lines], Lines],
        tokenize_target: Callable[[Lines], Lines],
        encoding: str | None = None,
    ) -> None:
        places, terms, texts = _read_entries(source, encoding)
        sources = tokenize_source(Lines.from_strings(terms))
        targets = tokenize_target(Lines.from_strings(texts))
        self._entries: dict[tuple[str, ...], tuple[str, str]] = {}
        for place, term, text, words, tokens in zip(
            places, terms, texts, sources, targets, strict=True
        ):
            key = tuple(split_tokens(words.upper() if term.isupper() else words.casefold()))
            if not (0 < len(key) <= MAX_PHRASE_LENGTH and 0 < len(split_tokens(tokens)) <= 1000):
                raise InputError(
                    f"{place}: a term must have 1 to {MAX_PHRASE_LENGTH} tokens, and a translation"
                )
            if self._entries.setdefault(key, (tokens, text))[1] != text:
                raise InputError(f"{place}: {term!r} already has another translation; keep one")
        self._lengths = sorted({len(key) for key in self._entries}, reverse=True)

    def find(self, lines: Lines) -> list[Term]:
        terms = []
        for line, text in enumerate(lines):
            words, folded, start = split_tokens(text), split_tokens(text.casefold()), 0
            while start < len(words):
                end = start + 1
                for length in self._lengths:
                    span = slice(start, start + length)
                    entry = self._entries.get(tuple(words[span])) or self._entries.get(
                        tuple(folded[span])
                    )
                    if entry and span.stop <= len(words):
                        terms.append(Term(line, start, end := span.stop, *entry))
                        break
                start = end
        return terms


def _unquoted(cell: str) -> str:
    """Spreadsheets put a cell between quotation marks, and double those inside it."""
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', cell.strip())
    return quoted[1].replace('""', '"') if quoted else cell


def _read_entries(source: object, encoding: str | None) -> tuple[list[str], list[str], list[str]]:
    """Where each entry stands, its source term and its target term."""
    rows: Iterable[tuple[str, object]]
    if isinstance(source, str | os.PathLike):
        lines = enumerate(read_lines(source, encoding=encoding), 1)
        name = source_name(source)
        rows = (
            (f"{name}, line {at}", [_unquoted(cell) for cell in line.split("\t")[:2]])
            for at, line in lines
            if line.strip()
        )
    elif isinstance(source, Iterable):
        items = source.items() if isinstance(source, Mapping) else source
        rows = ((f"glossary entry {at}", item) for at, item in enumerate(items, 1))
    else:
        raise ArgumentTypeError('a glossary is a file, or a mapping such as {"Hund": "hound"}')
    places, terms, texts = [], [], []
    for place, row in rows:
        match row:
            case [str(term), str(text)] if term.strip() and text.strip() and "\n" not in text:
                places.append(place)
                terms.append(term.strip())
                texts.append(text.strip())
            case _:
                raise InputError(f"{place}: expected a source term, a tab and a target term")
    return places, terms, texts
