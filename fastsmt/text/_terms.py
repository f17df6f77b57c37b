"""Reading a glossary: source terms, each with the translation that it must get."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import PathLike
from fastsmt.text._reader import read_lines, source_name

GlossarySource: TypeAlias = PathLike | Mapping[str, str] | Iterable[tuple[str, str]]


class TermList(NamedTuple):
    places: list[str]  # for messages
    sources: Lines
    targets: Lines


def _unquoted(cell: str) -> str:
    """Spreadsheets put a cell between quotation marks, and double those inside it."""
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', cell.strip())
    return quoted[1].replace('""', '"') if quoted else cell


def read_terms(source: GlossarySource, encoding: str | None = None) -> TermList:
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
    return TermList(places, Lines.from_strings(terms), Lines.from_strings(texts))
