"""Reading a glossary: source terms, each with the translation that it must get."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import PathLike
from fastsmt.text._direction import KnownText, runs_backward, warn_of_direction
from fastsmt.text._reader import read_table, source_name
from fastsmt.text._rows import Choice, Columns

GlossarySource: TypeAlias = PathLike | Mapping[str, str] | Iterable[tuple[str, str]]


class TermList(NamedTuple):
    places: list[str]  # for messages
    sources: Lines
    targets: Lines


def _unquoted(cell: str) -> str:
    """Spreadsheets put a cell between quotation marks, and double those inside it."""
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', cell.strip())
    return quoted[1].replace('""', '"') if quoted else cell


def _rows_of_file(
    path: PathLike, encoding: str | None, choice: Choice
) -> Iterator[tuple[str, list[str]]]:
    for pairs in read_table(path, encoding, choice):
        for line, term, text in zip(pairs.lines or (), pairs.source, pairs.target, strict=True):
            if term.strip() or text.strip():
                row = [_unquoted(cell) if pairs.is_verbatim else cell for cell in (term, text)]
                yield f"{pairs.name}, line {line}", row


def read_terms(
    source: GlossarySource,
    encoding: str | None = None,
    columns: Columns | None = None,
    known: KnownText | None = None,
) -> TermList:
    rows: Iterable[tuple[str, object]]
    choice = Choice.of(columns=columns)
    if isinstance(source, str | os.PathLike):
        rows = _rows_of_file(source, encoding, choice)
    elif columns is not None:
        raise InputError("columns chooses from a glossary's file; leave it out")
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
                raise InputError(
                    f"{place}: expected a source term and a target term; fill in the one that is "
                    "missing, or if this is a title, delete it"
                )
    sides = Lines.from_strings(terms), Lines.from_strings(texts)
    if known and isinstance(source, str | os.PathLike) and runs_backward(sides, known):
        warn_of_direction(source_name(source))
    return TermList(places, *sides)
