"""Markdown, with tables and front matter. A translated paragraph is written on one line."""

import functools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from fastsmt.documents._html import CODE_TAGS, VOID_TAGS, read_html, read_tag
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
    joined,
    splice,
)
from fastsmt.documents._source import Source, line_end_of, lines_of

_FRONT_MATTER = re.compile(
    r"(?s)(---|\+\+\+)[ \t]*\r?\n(?:(?!\r?\n).*?\n)??(?:\1|\.\.\.)[ \t]*(?=\r?\n|\Z)"
)
# What common dialects add to the standard, by the kind of mark that it is.
_ADDITIONS = re.compile(
    r"(?P<break> (?<![^\n]) (?: (?:\:\:\:|!!!)[^\n]* | \[![A-Z]+\] ) \n?"
    r"| (?<![^\n])\[\^[^\]\s]+\]: | (?<![^\n])\[[ xX]\](?=\ ) | \n\:\:\:[^\n]*\n? )"
    r"| (?P<anchor> \[\^[^\]\s]+\] | \ ?\{[#:][^{}\n]*\}$ )"
    r"| (?P<value> \$\$[^$]+\$\$ | \$[^\s$\d](?:[^$\n]*[^\s$])?\$(?!\d) | \[\[[^\[\]\n]+\]\]"
    r"| \{\{.{0,500}?\}\} | \{%.{0,500}?%\} )",
    re.VERBOSE,
)
_SPECIAL = "\\`*_[]<&~"
_STARTS_A_BLOCK = re.compile(
    r"(?m)^(\d{1,9}(?=[.)](?: |$))|(?=(?:#{1,6}|[-+*])(?: |$)|>|[-=_]+$|```|~~~))"
)
_EMPHASIS = {"em": "em", "strong": "strong", "s": "del"}


def read(source: Source) -> Document:
    text = source.text()
    page = _Page(text)
    return Document(page.passages, lambda: source.encoded(page.write()))


def _parser() -> MarkdownIt:
    """One whose inline tokens say how they were written."""
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("text_join")
    ruler = parser.inline.ruler

    def remembering(
        rule: Callable[[StateInline, bool], bool], state: StateInline, silent: bool
    ) -> bool:
        start = state.pos
        if (found := rule(state, silent)) and not silent and state.tokens and not state.pending:
            meta = state.tokens[-1].meta
            meta["raw"] = state.src[start : state.pos]
            if state.tokens[-1].type in ("link_close", "image") and meta["raw"][0] != "<":
                label = start + (meta["raw"][0] == "!")
                meta["label"] = parser.helpers.parseLinkLabel(state, label) - start
        return found

    def addition(state: StateInline, silent: bool) -> bool:
        if found := _ADDITIONS.match(state.src, state.pos, state.posMax):
            if not silent:
                state.push("addition", "", 0).meta = {"raw": found[0], "kind": found.lastgroup}
            state.pos = found.end()
        return bool(found)

    for name, rule in zip(ruler.get_active_rules(), ruler.getRules(""), strict=True):
        if name in ("backticks", "link", "image", "autolink", "escape"):
            ruler.at(name, functools.partial(remembering, rule))
    ruler.before("text", "addition", addition)
    return parser


class _Page:
    def __init__(self, text: str) -> None:
        self.passages: list[Passage] = []
        self._text, self._parser, self._references = text, _parser(), dict[str, Any]()
        self._writers: list[tuple[int, int, Callable[[], str | None]]] = []
        self._lines = lines_of(text)
        front = found[0] if (found := _FRONT_MATTER.match(text)) else ""
        body = re.sub(r"[^\r\n]", "", front) + text[len(front) :]
        tokens = self._parser.parse(body, self._references)
        row, done, quotes = 0, 0, 0
        for token, before in zip(tokens, [None, *tokens], strict=False):
            row = token.map[0] if token.map else row
            quotes += token.nesting * (token.tag == "blockquote")
            done = 0 if token.type == "tr_open" else done
            if token.type == "html_block" and token.map and not quotes:
                self._add_html(row, token.map[1] - 1, token.content)
            elif token.type == "inline" and token.content and before:
                if before.tag in ("td", "th"):
                    done = self._add_cell(token, row, done)
                else:
                    self._add_paragraph(token, row)

    def write(self) -> str:
        written = ((start, end, write()) for start, end, write in self._writers)
        return splice(self._text, ((a, b, new) for a, b, new in written if new is not None))

    def _add_html(self, first: int, last: int, content: str) -> None:
        start = self._lines[first][0] + max(self._lines[first][1].find(content.lstrip()[:2]), 0)
        end = self._lines[last][0] + len(self._lines[last][1])
        passages, write = read_html(self._text[start:end])
        self.passages += passages
        self._writers.append((start, end, write))

    def _add_cell(self, token: Token, row: int, done: int) -> int:
        """Return where in its line the cell ends."""
        start, line = self._lines[row]
        raw = token.content.replace("|", r"\|")
        if (at := line.find(raw, done)) < 0:
            return done
        write = self._inline(token, "")
        self._writers.append(
            (
                start + at,
                start + at + len(raw),
                lambda: (new := write()) and new.replace("|", r"\|"),
            )
        )
        return at + len(raw)

    def _add_paragraph(self, token: Token, row: int) -> None:
        parts = [part.strip() for part in token.content.split("\n")]
        lines = self._lines[row : row + len(parts)]
        places = [line.rfind(part) for (_, line), part in zip(lines, parts, strict=True)]
        if min(places) < 0:  # it has a NUL, which the parser replaces
            return
        indent = lines[1][1][: places[1]] if len(parts) > 1 else ""
        write = self._inline(token, line_end_of(self._text) + indent)
        end = lines[-1][0] + places[-1] + len(parts[-1])
        self._writers.append((lines[0][0] + places[0], end, write))

    def _inline(self, token: Token, newline: str) -> Callable[[], str | None]:
        """Add its passages. What is returned gives their text, or None if that has not changed."""
        first, children = len(self.passages), token.children or []
        self.passages.append(passage := Passage(list(self._pieces(children))))
        own = self.passages[first:]
        escaped = "".join(each.content for each in children if each.info == "escape")

        def write() -> str | None:
            if all(each.translation is None for each in own):
                return None
            text = self._faithfully(passage, escaped)
            return (_STARTS_A_BLOCK.sub(r"\1\\", text) if newline else text).replace("\n", newline)

        return write

    def _pieces(self, tokens: Sequence[Token]) -> Iterator[Piece]:
        rest = iter(tokens)
        for token in rest:
            raw = token.meta.get("raw", token.content)
            if token.type in ("text", "text_special", "softbreak"):
                yield token.content or " " * (token.type == "softbreak")
            elif token.type == "hardbreak":
                yield Mark(BREAK, "\\\n" if raw else "  \n")
            elif token.markup == "autolink":
                yield Mark(VALUE, next(each for each in rest if each.nesting).meta["raw"])
            elif token.tag == "a":
                yield (
                    Mark(OPEN, "[", "a") if token.nesting > 0 else Mark(CLOSE, _address(token), "a")
                )
            elif token.type == "image":
                alt = self._inline(token, " ")
                yield Mark(VALUE, functools.partial(_image, token, alt))
            elif token.nesting:
                yield Mark(OPEN if token.nesting > 0 else CLOSE, token.markup, token.tag)
            elif token.type == "html_inline":
                yield self._html_mark(raw, rest)
            else:
                yield Mark(token.meta.get("kind", VALUE), raw)

    def _html_mark(self, tag: str, rest: Iterator[Token]) -> Mark:
        name = found[1].lower() if (found := re.match(r"</?([\w-]+)", tag)) else ""
        if not name or tag.startswith("</"):
            return Mark(CLOSE, tag, f"<{name}") if name else Mark(ANCHOR, tag)
        if name in VOID_TAGS or tag.endswith("/>"):
            return Mark(BREAK if name == "br" else VALUE, read_tag(tag, self.passages))
        if name not in CODE_TAGS and not re.search(r"""translate=["']?no|notranslate""", tag):
            return Mark(OPEN, read_tag(tag, self.passages), f"<{name}")
        for token in rest:
            tag += _as_written(token)
            if token.content.lower() == f"</{name}>":
                break
        return Mark(VALUE, tag)

    def _faithfully(self, passage: Passage, escaped: str) -> str:
        """The plainest way to write it that is read back as the same text and emphasis."""
        pieces = joined(passage.result)
        attempts = [
            (escaped, ""),
            (escaped + _SPECIAL, ""),
            (escaped + _SPECIAL, "*"),
            (escaped + _SPECIAL, "<"),
        ]
        for signs, style in attempts:
            table = {ord(sign): f"\\{sign}" for sign in signs}
            styled = Passage([_restyled(piece, style) for piece in pieces])
            text = styled.written(functools.partial(_escaped, table))
            [inline] = self._parser.parseInline(text, self._references)
            count = len(self.passages)
            again = _outline(joined(self._pieces(inline.children or [])))
            del self.passages[count:]
            if again == _outline(pieces):
                break
        return text


def _escaped(table: dict[int, str], text: str) -> str:
    return (
        re.sub(r"!$", r"\\!", text.translate(table)) if ord("[") in table else text.translate(table)
    )


def _outline(pieces: Sequence[Piece]) -> list[str]:
    parts = (
        " ".join(each.split()) if isinstance(each, str) else f"<{each.kind}" for each in pieces
    )
    return list(filter(None, parts))


def _restyled(piece: Piece, style: str) -> Piece:
    """Underscores count only at the edge of a word, and stars not between a sign and a letter."""
    if isinstance(piece, str) or piece.key not in _EMPHASIS or not style:
        return piece
    tag = f"<{'/' * (piece.kind == CLOSE)}{_EMPHASIS[str(piece.key)]}>"
    return Mark(piece.kind, tag if style == "<" else piece.content.replace("_", "*"))


def _address(token: Token) -> str:
    """All that follows a link's words. If those were its reference too, they are now named."""
    raw, at = token.meta["raw"], token.meta["label"]
    return str(
        raw[at:] if raw[at:] not in ("]", "][]") else f"][{raw[:at].partition('[')[2]}]"
    ).replace("\n", " ")


def _image(token: Token, alt: Callable[[], str | None]) -> str:
    return str(token.meta["raw"]) if (new := alt()) is None else f"![{new}{_address(token)}"


def _as_written(token: Token) -> str:
    if token.tag == "a":
        return (
            str(token.meta.get("raw", "")[token.meta.get("label", 0) :])
            if token.nesting < 0
            else "["
        )
    is_plain = token.type in ("text", "html_inline")
    return str(token.meta.get("raw") or (token.content if is_plain else token.markup or " "))
