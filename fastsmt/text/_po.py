"""gettext's PO files: their entries with the place of each, and the pairs in them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from _fastsmt.support.errors import InputError
from fastsmt.text._catalogues import Catalogue

_LINE = re.compile(r"[ \t]*([^\r\n]*)(?:\r\n?|\n|\Z)")
_STRING = r'"((?:[^"\\]|\\.)*)"'
_STATEMENT = re.compile(
    rf"(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?|domain)?((?:\s*{_STRING})+)\s*(?:#.*)?"
)
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|x[0-9a-fA-F]{1,2}|.)")
_ESCAPED = dict(zip(b"ntrabfv\\\"'?", b"\n\t\r\a\b\f\v\\\"'?", strict=True))
_FOLLOWS = {
    "msgctxt": ("",),
    "msgid": ("", "msgctxt"),
    "msgid_plural": ("msgid",),
    "msgstr": ("msgid",),
    "msgstr[": ("msgid_plural", "msgstr["),
}
_MOST_FORMS = 20


class PoEntry(NamedTuple):
    source: str
    plural: str | None
    targets: tuple[str, ...]
    has_context: bool
    flags: tuple[str, ...]
    flags_at: int  # just after the `#,`, or where such a line would go
    targets_span: tuple[int, int]


class PoFile(NamedTuple):
    entries: list[PoEntry]

    @property
    def header(self) -> PoEntry | None:
        return next((each for each in self.entries if not (each.source or each.has_context)), None)

    def field(self, name: str) -> str:
        text = header.targets[0] if (header := self.header) else ""
        return found[1].strip() if (found := re.search(rf"(?im)^{name}:(.*)", text)) else ""


def declared_charset(data: bytes) -> str | None:
    found = re.search(
        rb'(?i)"Content-Type:[^"]*charset=(?!CHARSET|ASCII|utf)([\w.-]+)', data[: 1 << 16]
    )
    return found[1].decode() if found else None


def parse_po(text: str, name: str) -> PoFile:
    entries, draft, number = [], _Draft(), 0
    for number, line in enumerate(_LINE.finditer(text), 1):
        if not (content := line[1]):
            continue
        statement = _STATEMENT.fullmatch(content)
        keyword = re.sub(r"\s*\[.*", "[", statement[1] or "") if statement else "#"
        if draft.is_whole and keyword in ("#", "msgctxt", "msgid", "domain"):
            entries.append(draft.entry())
            draft = _Draft()
        try:
            if content.startswith("#~"):  # obsolete, and so are the flags above it
                draft = _Draft()
            elif content.startswith("#"):
                draft.add_comment(content, line.start(), line.start(1))
            elif statement is None:
                raise ValueError("expected a keyword and a text in quotation marks")
            elif keyword != "domain":
                draft.add(
                    keyword,
                    _unescaped(statement[2]),
                    line.start(),
                    line.start(1) + statement.end(2),
                )
        except ValueError as error:
            raise InputError(f"{name}, line {number}: not a valid PO file ({error})") from None
    if draft.last and not draft.is_whole:
        raise InputError(
            f"{name}, line {number}: not a valid PO file (its last entry has no msgstr)"
        )
    return PoFile(entries + ([draft.entry()] if draft.last else []))


def plural_forms(rule: str, name: str) -> list[list[int]]:
    """For each form of a Plural-Forms field, the numbers up to 200 that take it."""
    import gettext

    count, formula = re.search(r"nplurals\s*=\s*(\d+)", rule), re.search(r"plural\s*=([^;]+)", rule)
    try:
        if not count or not 0 < int(count[1]) <= _MOST_FORMS:
            raise ValueError(rule)
        chosen = list(map(gettext.c2py(formula[1].strip() if formula else "n != 1"), range(201)))
    except (ValueError, ArithmeticError, SyntaxError):
        raise InputError(f"{name}: cannot read the header's Plural-Forms, {rule!r}") from None
    return [[n for n, each in enumerate(chosen) if each == form] for form in range(int(count[1]))]


def read_po(text: str, name: str) -> Catalogue:
    """Messages are in English, as gettext has it, unless X-Source-Language says otherwise."""
    file = parse_po(text, name)
    entries = [each for each in file.entries if each.source]
    done = [each for each in entries if any(each.targets) and "fuzzy" not in each.flags]
    try:
        forms = plural_forms(file.field("Plural-Forms"), name)
    except InputError:
        forms = [[1], [2]]
    form_of = {number: at for at, numbers in enumerate(forms) for number in numbers}

    def pairs(entry: PoEntry) -> Iterator[tuple[str, str]]:
        if entry.plural is None:
            yield entry.source, entry.targets[0]
            return
        sources = {form_of.get(1, 0): entry.source, form_of.get(5, form_of.get(2, 0)): entry.plural}
        yield from (
            (own, entry.targets[at]) for at, own in sources.items() if at < len(entry.targets)
        )

    found = [(_as_line(one), _as_line(other)) for entry in done for one, other in pairs(entry)]
    languages = file.field("X-Source-Language"), file.field("Language")
    return Catalogue(name, *languages, found, len(entries) - len(done))


def _as_line(message: str) -> str:
    return message.strip().replace("\n", r"\n").replace("\t", r"\t").replace("\r", r"\r")


def _unescaped(strings: str) -> str:
    def replace(found: re.Match[bytes]) -> bytes:
        code = found[1]
        if code[0] in _ESCAPED:
            return bytes([_ESCAPED[code[0]]])
        if code[:1] not in b"01234567" and len(code) == 1:
            raise ValueError(f"unknown escape \\{code.decode(errors='replace')}")
        return bytes([int(code[1:], 16) if code[:1] == b"x" else int(code, 8) & 255])

    text = "".join(re.findall(_STRING, strings))
    return _ESCAPE.sub(replace, text.encode()).decode(errors="replace") if "\\" in text else text


class _Draft:
    """The entry that is being read."""

    def __init__(self) -> None:
        self.last = ""  # keyword
        self._texts: list[tuple[str, list[str]]] = []
        self._flags: list[str] = []
        self._flags_at: int | None = None
        self._span: tuple[int, int] | None = None

    @property
    def is_whole(self) -> bool:
        return self.last.startswith("msgstr")

    def add_comment(self, content: str, line_start: int, start: int) -> None:
        if self.last:
            raise ValueError("a comment inside an entry, or an entry with no msgstr")
        if content.startswith("#,") and (flags := re.findall(r"[^\s,]+", content[2:])):
            self._flags, self._flags_at = self._flags + flags, start + 2
        elif content.startswith("#|") and self._flags_at is None:
            self._flags_at = line_start

    def add(self, keyword: str, text: str, start: int, end: int) -> None:
        if self.last not in _FOLLOWS[keyword] if keyword else not self.last:
            raise ValueError(f"{keyword.rstrip('[') or 'a text'} is out of place")
        if keyword:
            self.last = keyword
            self._texts.append((keyword, []))
        self._texts[-1][1].append(text)
        self._flags_at = start if self._flags_at is None else self._flags_at
        if self.is_whole:
            self._span = self._span[0] if self._span else start, end

    def entry(self) -> PoEntry:
        assert self._flags_at is not None and self._span is not None
        texts = {keyword: "".join(parts) for keyword, parts in self._texts}
        targets = tuple("".join(parts) for keyword, parts in self._texts if "str" in keyword)
        return PoEntry(
            texts["msgid"],
            texts.get("msgid_plural"),
            targets,
            "msgctxt" in texts,
            tuple(self._flags),
            self._flags_at,
            self._span,
        )
