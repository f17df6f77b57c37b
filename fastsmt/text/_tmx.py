"""Sentence pairs from a TMX translation memory."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.parsers import expat

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._chunks import whole_chunks
from fastsmt.text._lines import MAX_LINE_SIZE, line_too_long
from fastsmt.text._rows import Choice, Pairs, on_one_line
from fastsmt.text._tmx_languages import choose_tags, code_of, normalize

_DEEPEST = 256

# A code that parts words shows it by its type, or by what it holds: HTML, RTF, Word or escapes.
_PARTING_TYPE = re.compile(r"(x-)?([lpc]b|br|tab|nbsp|.*(break|newline|return|space).*)", re.I)
_PARTING_CODE = re.compile(
    r"</?(\w+:)?(br|cr|hr|p|div|li|t[dhr]|h[1-6]|tab|line-?break|s(?= ?/))\b"
    r"|\\(line|par|tab|page|[nrt])\b|&(nbsp|#0*(9|1[03]|160)|#x0*([9ad]|a0));"
    r"|^\s+$|[\"'>][\t\n\r\xa0]+[\"'<]",
    re.IGNORECASE,
)
# XML forbids control characters, even as references, but tools write those of word processors.
_FORBIDDEN = re.compile(rb"[\0-\x08\x0b\x0c\x0e-\x1f]|&#(?:[xX]0*(1?[\da-fA-F])|0*([123]?\d));")
_UNFINISHED_REFERENCE = re.compile(rb"&(#\w*)?\Z")
# Unicode keeps these two for a program's own use.
_GAP, _HARD_HYPHEN = "\ufdd0", "\ufdd1"
_WORD_HYPHENS = {0x1E: _HARD_HYPHEN.encode(), 0x1F: b""}  # non-breaking, and optional


def read_tmx(
    chunks: Iterator[bytes], name: str, choice: Choice, *, may_be_monolingual: bool = False
) -> Pairs:
    """One pair for each translation unit. A side that the unit lacks is empty."""
    memory = Memory(name)
    memory.parse(without_controls(chunks))
    if not memory.units:
        return Pairs(Lines.from_bytes(b""), Lines.from_bytes(b""))
    found = Counter(language for unit in memory.units for language in unit)
    if may_be_monolingual and len(found) == 1:
        tags = [[], list(found)]
    else:
        tags = choose_tags(found, memory.source_language, name, choice)
    source, target = (
        Lines.from_strings(
            next((unit[tag] for tag in side if tag in unit), "") for unit in memory.units
        )
        for side in tags
    )
    languages = (code_of(tags[0]), code_of(tags[1])) if tags[0] else None
    return Pairs(source, target, languages=languages, can_slip=False)


def without_controls(chunks: Iterator[bytes]) -> Iterator[bytes]:
    def replace(match: re.Match[bytes]) -> bytes:
        code = int(match[1], 16) if match[1] else int(match[2]) if match[2] else match[0][0]
        return match[0] if code in b"\t\n\r" or code >= 32 else _WORD_HYPHENS.get(code, b" ")

    held = b""
    for chunk in chunks:
        chunk = held + chunk
        unfinished = _UNFINISHED_REFERENCE.search(chunk, max(0, len(chunk) - 16))
        end = unfinished.start() if unfinished else len(chunk)
        yield _FORBIDDEN.sub(replace, chunk[:end])
        held = chunk[end:]
    yield held


def _segment_text(pieces: list[str]) -> str:
    text = on_one_line("".join(pieces))
    if _HARD_HYPHEN in text:
        text = re.sub(rf"(?<=\w){_HARD_HYPHEN}(?=\w)", "-", text).replace(_HARD_HYPHEN, _GAP)
    if _GAP in text:
        text = re.sub(rf"(?<=[^\s{_GAP}]){_GAP}+(?=[^\s{_GAP}])", " ", text).replace(_GAP, "")
    return text


class Memory:
    """Collects each unit's segments by language. Entities are refused, and no DTD is fetched."""

    FORMAT = "TMX"
    CODES = frozenset(["bpt", "ept", "it", "ph", "ut"])  # they hold formatting, not text

    def __init__(self, name: str) -> None:
        self.units: list[dict[str, str]] = []
        self._header_source = ""
        self._unit_sources: Counter[str] = Counter()
        self._name = name
        self._language = ""
        self._segment: list[str] | None = None
        self._segment_start = 0
        self._code: list[str] = []  # the text of the formatting code that is open
        self._code_type = ""
        self._depth = self._code_depth = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.SkippedEntityHandler = self._refuse_entity

    @property
    def source_language(self) -> str:
        """The one that most units name. A unit that names none has the header's."""
        named = Counter({code: n for code, n in self._unit_sources.items() if code[:1].isalpha()})
        return max(named, key=named.__getitem__, default="")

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
                f"{self._name}, line {error.lineno}: not valid {self.FORMAT} "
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
            self._header_source = normalize(attributes.get("srclang", ""))
        elif element == "tu":
            self.units.append({})
            self._unit_sources[normalize(attributes.get("srclang", self._header_source))] += 1
        elif element == "tuv":
            self._language = normalize(attributes.get("xml:lang", attributes.get("lang", "")))
        elif element == "seg":
            self._segment, self._segment_start = [], self._parser.CurrentByteIndex
        elif element in self.CODES:
            if not self._code_depth:
                self._code, self._code_type = [], attributes.get("type", "")
            self._code_depth += 1

    def _end(self, element: str) -> None:
        self._depth -= 1
        if element == "seg" and self._segment is not None:
            if self.units:
                self.units[-1].setdefault(self._language, _segment_text(self._segment))
            self._segment = None
        elif element in self.CODES:
            self._code_depth -= 1
            if self._segment is not None and not self._code_depth and self._parts_words(element):
                self._segment.append(_GAP)

    def _parts_words(self, element: str) -> bool:
        """Of the code that has just ended. A placeholder that hides what it is stands alone."""
        code = "".join(self._code)
        if _PARTING_TYPE.fullmatch(self._code_type) or _PARTING_CODE.search(code):
            return True
        return element in ("ph", "x") and not code

    def _text(self, text: str) -> None:
        if self._segment is not None:
            (self._code if self._code_depth else self._segment).append(text)

    def _refuse_entity(self, entity: str, *details: object) -> None:
        raise InputError(
            f"{self._name}, line {self._parser.CurrentLineNumber}: the entity {entity!r} is not "
            "expanded, for safety; write its text in its place"
        )
