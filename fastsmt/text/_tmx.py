"""Sentence pairs from a TMX translation memory."""

import re
from collections.abc import Iterator, Sequence
from xml.parsers import expat

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._chunks import whole_chunks
from fastsmt.text._lines import MAX_LINE_SIZE, line_too_long

# These hold the original document's formatting codes, not text.
_CODE_ELEMENTS = {"bpt", "ept", "it", "ph", "ut"}
_DEEPEST = 256
_LINE_BREAK = re.compile(r"[\r\n]")


def read_tmx(
    chunks: Iterator[bytes], name: str, languages: Sequence[str] | None
) -> tuple[Lines, Lines]:
    """One pair for each translation unit. A side that the unit lacks is empty."""
    memory = _Memory(name)
    memory.parse(chunks)
    if not memory.units:
        return Lines.from_bytes(b""), Lines.from_bytes(b"")
    found = list(dict.fromkeys(language for unit in memory.units for language in unit))
    wanted = languages or _guess_languages(found, memory.source_language)
    tags = [_matching_tags(_normalize(language), found, wanted) for language in wanted]
    if len(tags) != 2 or not all(tags):
        raise InputError(
            f"{name} has the languages {', '.join(found) or '(none)'}: "
            "choose two with --languages SRC TGT"
        )
    source, target = (
        Lines.from_strings(
            next((unit[tag] for tag in side if tag in unit), "") for unit in memory.units
        )
        for side in tags
    )
    return source, target


def _normalize(tag: str) -> str:
    return tag.lower().replace("_", "-")


def _primary(tag: str) -> str:
    return _normalize(tag).partition("-")[0]


def _guess_languages(found: list[str], source_language: str) -> list[str]:
    """The languages, the header's source first. Regions count only if nothing else differs."""
    languages = list(dict.fromkeys(map(_primary, found)))
    if len(languages) == 1:
        return sorted(found, key=lambda tag: tag != source_language)
    return sorted(languages, key=lambda language: language != _primary(source_language))


def _matching_tags(language: str, found: list[str], wanted: Sequence[str]) -> list[str]:
    """The tags that stand for `language`, the exact one first: `en` also takes `en-GB`."""
    taken = set(map(_normalize, wanted))
    related = [tag for tag in found if _primary(tag) == _primary(language) and tag not in taken]
    return [language] * (language in found) + related


class _Memory:
    """Collects each unit's segments by language. Entities are refused, and no DTD is fetched."""

    def __init__(self, name: str) -> None:
        self.units: list[dict[str, str]] = []
        self.source_language = ""
        self._name = name
        self._language = ""
        self._segment: list[str] | None = None
        self._segment_start = 0
        self._depth = self._code_depth = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.SkippedEntityHandler = self._refuse_entity

    def parse(self, chunks: Iterator[bytes]) -> None:
        size = 0
        try:
            # Expat scans an unfinished tag again for each chunk, and a pipe's chunks are small.
            for chunk in whole_chunks(chunks):
                self._parser.Parse(chunk)
                size += len(chunk)
                in_segment = self._segment is not None
                start = self._segment_start if in_segment else self._parser.CurrentByteIndex
                if size - start > MAX_LINE_SIZE:
                    raise line_too_long(self._name, self._parser.CurrentLineNumber)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise InputError(
                f"{self._name}, line {error.lineno}: not valid TMX "
                f"({expat.ErrorString(error.code)}); export it again, or check --encoding"
            ) from None

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(
                f"{self._name}, line {self._parser.CurrentLineNumber}: elements are nested more "
                f"than {_DEEPEST} deep; export it again"
            )
        if element == "header":
            self.source_language = _normalize(attributes.get("srclang", ""))
        elif element == "tu":
            self.units.append({})
        elif element == "tuv":
            self._language = _normalize(attributes.get("xml:lang", attributes.get("lang", "")))
        elif element == "seg":
            self._segment, self._segment_start = [], self._parser.CurrentByteIndex
        elif element in _CODE_ELEMENTS:
            self._code_depth += 1

    def _end(self, element: str) -> None:
        self._depth -= 1
        if element == "seg" and self._segment is not None:
            if self.units:
                text = "".join(self._segment)
                if "\n" in text or "\r" in text:
                    text = " ".join(filter(None, map(str.strip, _LINE_BREAK.split(text))))
                self.units[-1].setdefault(self._language, text)
            self._segment = None
        elif element in _CODE_ELEMENTS:
            self._code_depth -= 1

    def _text(self, text: str) -> None:
        if self._segment is not None and not self._code_depth:
            self._segment.append(text)

    def _refuse_entity(self, entity: str, *details: object) -> None:
        raise InputError(
            f"{self._name}, line {self._parser.CurrentLineNumber}: the entity {entity!r} is not "
            "expanded, for safety; write its text in its place"
        )
