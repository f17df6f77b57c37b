"""gettext's PO and POT files. Empty entries are filled and marked fuzzy; no other byte changes."""

import re
import warnings
from collections.abc import Sequence

from _fastsmt.support.errors import InputWarning
from fastsmt.documents._passage import Document, Passage, splice
from fastsmt.documents._source import Source, line_end_of
from fastsmt.documents._tagged import have_same_directives
from fastsmt.text._api import PoEntry, PoFile, declared_charset, parse_po, plural_forms

# What msgfmt compares between a message and its translation, by the name of its format.
_PRINTF = (
    r"%(?:\([^()]*\)|<(?!PRI)\w+>|\{\w+\})?[-+ #0'*.\d$]*"
    r"(?:<\w+>|(?:hh|ll|[hlLqjztI])+[a-zA-Z]|[\s\S]|$)"
)
_BRACES = r"\{\{|\}\}|\{(?:[^{}]|\{[^{}]*\})*\}|[{}]"
_DIRECTIVES = {
    **dict.fromkeys(["python-brace", "perl-brace", "csharp", "c++", "rust"], _BRACES),
    **dict.fromkeys(["qt", "qt-plural", "kde", "kde-kuit", "ycp", "smalltalk"], r"%L?(?:\d+|n)"),
    **dict.fromkeys(["lisp", "scheme"], r"~[\d,:@#']*[\s\S]?"),
    "java": _BRACES,
    "sh": r"\$\{\w+\}|\$\w*",
    "ruby": rf"%\{{\w+\}}|{_PRINTF}",
}
_ESCAPES = {
    ord(character): f"\\{name}"
    for character, name in zip('\\"\n\t\r\a\b\f\v', '\\"ntrabfv', strict=True)
}
_USUAL_PLURALS = "nplurals=2; plural=(n != 1);"


def read(source: Source) -> Document:
    text = source.text(declared_charset(source.data))
    catalogue, newline = parse_po(text, source.name), line_end_of(text)
    empty = [entry for entry in catalogue.entries if entry.source and not any(entry.targets)]
    passages = {entry: _passages(entry) for entry in empty}
    has_plurals = any(entry.plural is not None for entry in empty)
    rule = _plural_rule(catalogue, source) if has_plurals else None
    forms = (
        plural_forms(rule or catalogue.field("Plural-Forms"), source.name) if has_plurals else []
    )

    def write() -> bytes:
        changes = []
        for entry, own in passages.items():
            changes.append(_as_fuzzy(entry, newline))
            targets = _targets(entry, own, forms)
            lines = (_quoted(keyword, target, newline) for keyword, target in targets.items())
            changes.append((*entry.targets_span, newline.join(lines)))
        is_ascii = source.data.isascii() and all(change[2].isascii() for change in changes)
        changes += _header_changes(catalogue, rule, newline, is_ascii=is_ascii)
        return splice(text, changes).encode()  # msgfmt refuses a byte order mark

    return Document([each for own in passages.values() for each in own], write)


def _passages(entry: PoEntry) -> list[Passage]:
    """That of the message, and that of its plural if it has one."""
    names = [each.removesuffix("-format") for each in entry.flags if each.endswith("-format")]
    names = [name.removeprefix("possible-") for name in names if not name.startswith("no-")]
    patterns = dict.fromkeys(_DIRECTIVES.get(name, _PRINTF) for name in names)
    keeps = re.compile("|".join(patterns)) if patterns else None
    return [Passage([text], keeps) for text in (entry.source, entry.plural) if text is not None]


def _targets(
    entry: PoEntry, passages: Sequence[Passage], forms: Sequence[Sequence[int]]
) -> dict[str, str]:
    """By keyword. `forms` has the small numbers that take each plural form."""
    texts = [each.written() for each in passages]
    if "java-format" in entry.flags:  # where a lone apostrophe starts a quotation
        texts = [
            re.sub(r"(?<=[^\W\d])'(?=\w|\{\d)", "''", text) if each.translation else text
            for each, text in zip(passages, texts, strict=True)
        ]
    if entry.plural is None:
        return {"msgstr": texts[0]}
    keeps = passages[0].keeps
    is_alike = keeps is None or have_same_directives(keeps, entry.source, entry.plural)
    has_none = keeps is None or not keeps.search(entry.source)

    def takes_singular(numbers: Sequence[int]) -> bool:
        """In Russian the form of 1 is that of 21 too, which "one file" would not suit."""
        return 1 in numbers and 2 not in numbers and (is_alike or (has_none and len(numbers) < 3))

    return {f"msgstr[{at}]": texts[not takes_singular(each)] for at, each in enumerate(forms)}


def _as_fuzzy(entry: PoEntry, newline: str) -> tuple[int, int, str]:
    addition = "" if "fuzzy" in entry.flags else " fuzzy," if entry.flags else f"#, fuzzy{newline}"
    return entry.flags_at, entry.flags_at, addition


def _quoted(keyword: str, text: str, newline: str) -> str:
    lines = re.findall(r"[^\n]*\n|[^\n]+", text)
    lines = lines if len(lines) == 1 else ["", *lines]
    return f"{keyword} " + newline.join(f'"{line.translate(_ESCAPES)}"' for line in lines)


def _plural_rule(catalogue: PoFile, source: Source) -> str | None:
    """One for a header that has none, as in a template."""
    if re.search(r"nplurals\s*=\s*\d", catalogue.field("Plural-Forms")):
        return None
    from babel import UnknownLocaleError
    from babel.messages.plurals import get_plural

    language = catalogue.field("Language") or (source.languages or ("", ""))[1]
    try:
        return f"{get_plural(language.replace('-', '_') or '?').plural_forms}"
    except (ValueError, UnknownLocaleError):
        message = f"{source.name} has no Plural-Forms, so it gets those of English: check them"
        warnings.warn(message, InputWarning, stacklevel=2)
        return _USUAL_PLURALS


def _header_changes(
    catalogue: PoFile, rule: str | None, newline: str, *, is_ascii: bool
) -> list[tuple[int, int, str]]:
    header = catalogue.header
    old = text = header.targets[0] if header else ""
    fields = {"Plural-Forms": rule}
    if not is_ascii and not re.search(r"(?i)charset=utf-?8", old):
        fields["Content-Type"] = "text/plain; charset=UTF-8"
    for name, value in fields.items():
        if value is not None:
            text, found = re.subn(rf"(?im)^{name}:.*", f"{name}: {value}", text)
            text += "" if found else "\n" * (text[-1:] not in "\n") + f"{name}: {value}\n"
    if text == old:
        return []
    lines = _quoted("msgstr", text, newline)
    return [
        (*header.targets_span, lines)
        if header
        else (0, 0, f'msgid ""{newline}{lines}{newline * 2}')
    ]
