"""HTML. Only the passages and attributes that get a translation are written anew."""

import functools
import html
import re
from collections.abc import Callable
from html.parser import HTMLParser
from itertools import pairwise
from typing import NamedTuple

from fastsmt.documents._passage import (
    ANCHOR,
    BREAK,
    CLOSE,
    OPEN,
    VALUE,
    Document,
    Mark,
    Passage,
    Piece,
    splice,
)
from fastsmt.documents._source import Source


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


CODE_TAGS = _names("code kbd samp var tt math svg")  # part of a sentence, but kept as they are
VOID_TAGS = _names("area base br col embed hr img input link meta param source track wbr")
_INLINE = CODE_TAGS | _names(
    "a abbr acronym b bdi bdo big br cite data del dfn em font i img input ins label mark nobr q s "
    "small span strike strong sub sup time u wbr"
)
_KEPT = CODE_TAGS | _names("script style pre textarea xmp listing rt")
# The elements whose end tag may be left out, and the start tags that end them.
_ENDED_BY = {
    "p": _names(
        "p div ul ol dl li dt dd table tr td th pre h1 h2 h3 h4 h5 h6 hr form section article "
        "aside nav header footer blockquote figure"
    ),
    **dict.fromkeys(["dt", "dd"], _names("dt dd")),
    **dict.fromkeys(["td", "th"], _names("td th tr tbody tfoot")),
    "tr": _names("tr tbody tfoot"),
    "li": _names("li"),
    "option": _names("option optgroup"),
}
_SHOWN_ATTRIBUTES = _names("alt title placeholder aria-label")
_ATTRIBUTE = re.compile(r"""[\s/"']([^\s/>="']+)(?:\s*=\s*("[^"]*"|'[^']*'|[^\s>]+))?""")
_CHARSET = (
    r"""(?i)(<meta\s[^<>]*charset\s*=\s*["']?|<\?xml[^<>]*encoding=["'])(?!utf-?8)([\w.:-]+)"""
)
_DEEPEST = 512


class _Token(NamedTuple):
    start: int
    kind: str  # "text", "start", "empty", "end" or "other"
    name: str = ""
    attributes: dict[str, str | None] = {}  # noqa: RUF012


class _Open(NamedTuple):
    name: str
    is_kept: bool


def read(source: Source) -> Document:
    declared = re.search(_CHARSET.encode(), source.data[:4096])
    name = declared[2].decode().lower() if declared else None
    # As in a browser, Latin-1 means Windows's superset of it.
    name = "cp1252" if name in ("iso-8859-1", "us-ascii") else None if name == "utf-16" else name
    text = source.text(name)
    passages, write = read_html(re.sub(_CHARSET, r"\1utf-8", text[:4096]) + text[4096:])
    return Document(passages, lambda: source.encoded(write()))


def read_html(text: str) -> tuple[list[Passage], Callable[[], str]]:
    """The passages, and what writes the text with their translations."""
    page = _Page(text)
    return page.passages, page.write


def read_tag(tag: str, passages: list[Passage]) -> Callable[[], str]:
    """Add the passages in a start tag's attributes, and return what writes the tag."""
    values = {found[1].lower(): found for found in _ATTRIBUTE.finditer(tag) if found[2]}
    kinds = {values[name][2].strip("\"'").lower() for name in values.keys() & {"type", "name"}}
    shown = _SHOWN_ATTRIBUTES | ({"value"} if kinds & {"submit", "button", "reset"} else set())
    shown |= {"content"} if "description" in kinds else set()
    own = {}
    for found in (found for name, found in values.items() if name in shown):
        quote = found[2][0] if found[2][0] in "\"'" else ""
        own[found.span(2), quote or '"'] = Passage([_as_text(found[2].strip(quote))])
    passages += own.values()

    def write() -> str:
        changed = ((span, quote, each) for (span, quote), each in own.items() if each.translation)
        changes = (
            (*span, quote + each.written(_escaped).replace(quote, html.escape(quote)) + quote)
            for span, quote, each in changed
        )
        return splice(tag, changes)

    return write


def _as_text(raw: str) -> str:
    return html.unescape(re.sub(r"[ \t\r\n\f]+", " ", raw))


def _escaped(text: str) -> str:
    return html.escape(text, quote=False).replace("\xa0", "&#160;")


class _Tokenizer(HTMLParser):
    """Finds where each token starts. What is unfinished at the end is left as it is."""

    def __init__(self, text: str) -> None:
        super().__init__(convert_charrefs=False)
        self.tokens: list[_Token] = []
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
        # References are part of the text here, and a marked section is a comment, as in a browser.
        self.feed(text.replace("&", "+").replace("<![", "<!+"))
        self._add("other")

    def _add(self, kind: str, name: str = "", attributes: object = ()) -> None:
        line, column = self.getpos()
        start = self._line_starts[line - 1] + column
        if not (kind == "text" and self.tokens and self.tokens[-1].kind == "text"):
            self.tokens.append(_Token(start, kind, name, dict(attributes)))  # type: ignore[call-overload]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._add("empty" if tag in VOID_TAGS else "start", tag, attrs)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._add("empty", tag, attrs)

    def handle_endtag(self, tag: str) -> None:
        self._add("end", tag)

    def handle_data(self, data: str) -> None:
        self._add("text")

    def handle_comment(self, data: str) -> None:
        self._add("other")

    def handle_decl(self, decl: str) -> None:
        self._add("other")

    def handle_pi(self, data: str) -> None:
        self._add("other")


class _Page:
    def __init__(self, text: str) -> None:
        self.passages: list[Passage] = []
        self._text = text
        self._parts: list[Callable[[], str]] = []
        self._opened = [_Open("", is_kept=False)]
        self._pieces: list[Piece] = []  # of the passage that is being read
        self._raw: list[Callable[[], str]] = []  # that passage as it was, but for attributes
        self._kept: list[Callable[[], str]] | None = None  # an inline element that stays as it is
        tokens = _Tokenizer(text).tokens
        for token, following in pairwise(tokens):
            self._take(token, text[token.start : following.start])
        self._end_passage()
        self._parts.append(functools.partial(str, text[tokens[-1].start :]))

    def write(self) -> str:
        return _run(self._parts)

    def _take(self, token: _Token, raw: str) -> None:
        was_kept = self._opened[-1].is_kept
        is_kept = self._enter(token) if token.kind in ("start", "empty") else was_kept
        if token.kind == "end":
            self._leave(token.name)
        write: Callable[[], str] = functools.partial(str, raw)
        if token.attributes and (not is_kept or (token.name == "textarea" and not was_kept)):
            write = read_tag(raw, self.passages)
        if self._kept is not None and is_kept and (token.name in _INLINE or self._is_in_code()):
            self._kept.append(write)
        elif token.name and token.name not in _INLINE and "-" not in token.name:
            self._end_passage()
            self._parts.append(write)
            return
        elif is_kept:
            if self._kept is None:
                self._kept = []
                self._pieces.append(Mark(VALUE, functools.partial(_run, self._kept)))
            self._kept.append(write)
        else:
            self._pieces.append(_as_text(raw) if token.kind == "text" else _mark(token, write))
        self._raw.append(write)
        if not self._opened[-1].is_kept:
            self._kept = None

    def _is_in_code(self) -> bool:
        return any(each.name in CODE_TAGS for each in self._opened)

    def _enter(self, token: _Token) -> bool:
        """Return whether the element is to be kept as it is."""
        opened, attributes = self._opened, token.attributes
        while token.name in _ENDED_BY.get(opened[-1].name, ()):
            opened.pop()
        wish = (attributes.get("translate", "?") or "yes").lower()
        is_refused = wish == "no" or "notranslate" in (attributes.get("class") or "").split()
        is_kept = is_refused or (wish != "yes" and (token.name in _KEPT or opened[-1].is_kept))
        is_kept = is_kept or token.name in ("script", "style")
        if token.kind == "start" and len(opened) < _DEEPEST:
            opened.append(_Open(token.name, is_kept))
        return is_kept

    def _leave(self, name: str) -> None:
        if any(each.name == name for each in self._opened):
            while self._opened.pop().name != name:
                pass

    def _end_passage(self) -> None:
        passage, raw = Passage(self._pieces), self._raw
        self._pieces, self._raw, self._kept = [], [], None
        if not raw:
            return
        self.passages.append(passage)

        def write() -> str:
            old = _run(raw)
            if not passage.translation:
                return old
            start, end = len(old) - len(old.lstrip(" \t\r\n")), len(old.rstrip(" \t\r\n"))
            return old[:start] + passage.written(_escaped).strip(" ") + old[end:]

        self._parts.append(write)


def _run(writers: list[Callable[[], str]]) -> str:
    return "".join(write() for write in writers)


def _mark(token: _Token, write: Callable[[], str]) -> Mark:
    if token.name == "br":
        return Mark(BREAK, write)
    if token.kind in ("start", "end"):
        return Mark(OPEN if token.kind == "start" else CLOSE, write, token.name)
    return Mark(ANCHOR if token.name in ("", "wbr") else VALUE, write)
