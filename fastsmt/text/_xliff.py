"""The finished pairs of an XLIFF file, of version 1 or 2."""

import re
from collections.abc import Iterator

from fastsmt.text._catalogues import Catalogue
from fastsmt.text._tmx import Memory, without_controls

_UNITS = ("trans-unit", "segment")
_UNFINISHED = re.compile(r"new|initial|needs-.*|.*:(needs-review|fuzzy).*")


def read_xliff(chunks: Iterator[bytes], name: str) -> list[Catalogue]:
    """One catalogue for each `<file>`."""
    reader = _Xliff(name)
    reader.parse(without_controls(chunks))
    return reader.catalogues


class _Xliff(Memory):
    """Its units are read as TMX's are, with "source" and "target" for languages."""

    FORMAT = "XLIFF"
    CODES = Memory.CODES | {"x", "bx", "ex", "sc", "ec", "cp"}

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.catalogues: list[Catalogue] = []
        self._languages = "", ""
        self._path = [("", True)]  # each open element, and whether it is to be translated
        self._is_finished = True

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        parent, translates = self._path[-1]
        self._path.append((element, attributes.get("translate", "yes" * translates) == "yes"))
        if element == "xliff":
            self._languages = attributes.get("srcLang", ""), attributes.get("trgLang", "")
        elif element == "file":
            source = attributes.get("source-language", self._languages[0])
            target = attributes.get("target-language", self._languages[1])
            self.catalogues.append(Catalogue(self._name, source, target, [], 0))
        elif element in _UNITS:
            self.units, self._is_finished = [{}], True
        is_side = element in ("source", "target") and parent in _UNITS
        state = attributes.get("state", "")
        if (is_side or element in _UNITS) and state not in ("reviewed", "final"):
            states = state, attributes.get("subState", "")
            self._is_finished &= not any(map(_UNFINISHED.fullmatch, states))
        if is_side:
            self._language = element
        kind = attributes.get("ctype") or attributes.get("subType", "").removeprefix("xlf:")
        super()._start("seg" if is_side else element, {"type": kind})

    def _end(self, element: str) -> None:
        _, translates = self._path.pop()
        is_side = element in ("source", "target") and self._path[-1][0] in _UNITS
        super()._end("seg" if is_side else element)
        if element in _UNITS and translates and self.catalogues:
            last, unit = self.catalogues[-1], self.units[-1]
            if self._is_finished and unit.get("source") and unit.get("target", "").strip():
                last.pairs.append((unit["source"], unit["target"]))
            else:
                self.catalogues[-1] = last._replace(unfinished=last.unfinished + 1)
