"""The syntax of moses.ini: sections of lines, each of which remembers where it came from."""

import contextlib
import math
import os
import warnings
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import InputError, InputWarning, MissingFileError
from fastsmt._support._api import PathLike, check_integer
from fastsmt.text._api import source_name, split_tokens, stream_lines

_BOOLEANS = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "false", "no", "n"), False
)


class Entry(NamedTuple):
    """A line of a section, a part of one, or the value of a command-line flag."""

    text: str
    place: str  # for messages, such as "moses.ini, line 3"
    folder: str = ""  # where a relative path is tried after the working directory

    def with_text(self, text: str) -> "Entry":
        return self._replace(text=text)

    def words(self) -> list["Entry"]:
        return [self.with_text(word) for word in split_tokens(self.text)]

    def integer(self) -> int:
        try:
            return int(self.text)
        except ValueError:
            raise self.error(f"expected a whole number, not {self.text!r}") from None

    def integer_within(self, name: str, *bounds: int) -> int:
        value = self.integer()
        with self.blamed():
            return check_integer(name, value, *bounds)

    def number(self) -> float:
        with contextlib.suppress(ValueError):
            if math.isfinite(value := float(self.text)):
                return value
        raise self.error(f"expected a number, not {self.text!r}")

    def boolean(self) -> bool:
        if self.text.lower() not in _BOOLEANS:
            raise self.error(f"expected true or false, not {self.text!r}")
        return _BOOLEANS[self.text.lower()]

    def path(self) -> str:
        """The file that this names. As in Moses, the name may lack its `.gz`."""
        places = [self.text, os.path.join(self.folder, self.text)]
        for place in places:
            for path in (place, f"{place}.gz"):
                if os.path.exists(path):
                    return os.path.join(os.curdir, path) if path == "-" else path
        for place in places:
            for ending in (".minphr", ".minlexr", ".binphr.idx", ".binlexr.idx"):
                if os.path.exists(place + ending):
                    raise self.refusal(f"the binary table {place}{ending}", USE_TEXT_TABLE)
        raise MissingFileError(
            f"{self.place}: {self.text} is not found from the working directory or from "
            f"{self.folder or os.curdir}; correct the path"
        )

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def refusal(self, what: str, advice: str = "remove it") -> InputError:
        return self.error(f"{what} is not supported: {advice}")

    def warn(self, problem: str) -> None:
        warnings.warn(f"{self.place}: {problem}", InputWarning, stacklevel=2)

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before the message of any InputError from the block."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


# A section that is here has at least one entry. A flag overrides a section by replacing them.
Sections: TypeAlias = dict[str, list[Entry]]

USE_TEXT_TABLE = "name the text table that it was made from"
NO_FACTORS = "factored models are out of scope, and only factor 0 can be used"
NO_SYNTAX = "syntax models are out of scope, and only phrase-based ones can be used"
NO_LATTICES = "lattices, confusion networks and trees are out of scope, and input must be text"


def read_sections(path: PathLike, encoding: str | None = None) -> Sections:
    """The lines of each section that has any, without comments."""
    name, folder = source_name(path), os.path.dirname(path)
    lines = (line for block in stream_lines(path, encoding=encoding) for line in block)
    sections: Sections = {}
    current = None
    for number, line in enumerate(lines, 1):
        entry = Entry(line.partition("#")[0].strip(" \t"), f"{name}, line {number}", folder)
        if entry.text.startswith("["):
            current, closed, rest = entry.text[1:].partition("]")
            if not closed or rest:
                raise entry.error("expected a heading such as [feature], alone on its line")
        elif entry.text:
            if current is None:
                raise entry.error("not a moses.ini: expected a heading such as [feature]")
            sections.setdefault(current, []).append(entry)
    if not sections:
        raise InputError(f"{name} is empty: expected a moses.ini")
    return sections


def words_of(sections: Sections, name: str) -> list[Entry]:
    """Every word of a section, on however many lines."""
    return [word for entry in sections.get(name, ()) for word in entry.words()]


def value_of(sections: Sections, name: str) -> Entry | None:
    """The one value of a section, or None if it is absent."""
    return _at_most_one(words_of(sections, name), name)


def is_on(sections: Sections, name: str, *, default: bool = False) -> bool:
    entry = value_of(sections, name)
    return default if entry is None else entry.boolean()


def only_entry(sections: Sections, name: str) -> Entry | None:
    """The one line of a section, which may hold spaces, or None if it is absent."""
    return _at_most_one(sections.get(name, []), name)


def text_of(sections: Sections, name: str) -> str | None:
    entry = only_entry(sections, name)
    return None if entry is None else entry.text


def _at_most_one(values: list[Entry], name: str) -> Entry | None:
    if len(values) > 1:
        raise values[1].error(f"[{name}] takes one value, and has {len(values)}")
    return values[0] if values else None


def read_weights(entries: list[Entry]) -> dict[str, list[Entry]]:
    """The values that follow each `Name=`. Of two mentions of a name, the later holds."""
    weights: dict[str, list[Entry]] = {}
    for entry in entries:
        words = entry.words()
        labels = [index for index, word in enumerate(words) if word.text.endswith("=")]
        runs = list(zip(labels, [*labels[1:], len(words)], strict=False))
        if labels[:1] != [0] or any(stop - start < 2 for start, stop in runs):
            raise entry.error("expected a name, `=`, a space and weights, as in `LM0= 0.5`")
        weights |= {words[start].text[:-1]: words[start + 1 : stop] for start, stop in runs}
    return weights
