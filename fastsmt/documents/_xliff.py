"""XLIFF 1.2 and 2. Each unit that has no translation gets one, marked as needing review."""

import copy
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from lxml import etree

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
)
from fastsmt.documents._source import Source
from fastsmt.documents._xml import (
    XML_SPACE,
    Element,
    XmlFile,
    append_text,
    child_named,
    name_of,
    sibling_tag,
)

_CONTAINERS = ("g", "pc", "mrk")
_STARTS, _ENDS = ("bpt", "bx", "sc", "sm"), ("ept", "ex", "ec", "em")
_UNTRANSLATED = ("new", "needs-translation", "initial")
_LINE_BREAK = re.compile(r"(x-)?(xlf:)?([lp]b|br|tab)", re.IGNORECASE)


class _Segment(NamedTuple):
    element: Element  # the trans-unit of version 1, or the segment of version 2
    source: Element
    passages: list[Passage]  # several if version 1 has cut it into sentences
    layout: list[Piece | Passage]


def read(source: Source) -> Document:
    file = XmlFile(source)
    if name_of(file.root) != "xliff":
        raise source.error(None, f"not XLIFF: it starts with <{name_of(file.root)}>, not <xliff>")
    segments = list(filter(None, map(_segment, file.root.iter("{*}trans-unit", "{*}segment"))))
    language = source.languages[1] if source.languages else None

    def write() -> bytes:
        for segment in segments:
            _fill(segment)
        if segments and "srcLang" in file.root.attrib:  # targets are not valid without a language
            file.root.set("trgLang", file.root.get("trgLang") or language or "und")
        for part in file.root.iter("{*}file") if segments and language else ():
            if "source-language" in part.attrib and not part.get("target-language"):
                part.set("target-language", language or "")
        return file.write()

    return Document([passage for each in segments for passage in each.passages], write)


def _inherited(element: Element, attribute: str) -> str | None:
    values = (each.get(attribute) for each in (element, *element.iterancestors()))
    return next(filter(None, values), None)


def _segment(element: Element) -> _Segment | None:
    source, target = child_named(element, "source"), child_named(element, "target")
    if source is None or _inherited(element, "translate") == "no":
        return None
    if target is not None and (text := _text_of(target)):
        is_waiting = (target.get("state") or element.get("state")) in _UNTRANSLATED
        if not (is_waiting and text == _text_of(source)):  # some tools start from a copy
            return None
    cut = child_named(element, "seg-source")
    pieces = list(_pieces(source if cut is None else cut))
    if _inherited(source, XML_SPACE) != "preserve":
        pieces = [
            re.sub(r"[ \t]*\n[ \t\n]*(?<=[ \t])", " ", each) if isinstance(each, str) else each
            for each in pieces
        ]
    layout: list[Piece | Passage] = [Passage([])]
    for piece in pieces:
        if isinstance(piece, Mark) and piece.content.get("mtype") == "seg":
            layout += [piece, Passage([])]
        elif isinstance(layout[-1], Passage):
            layout[-1].pieces.append(piece)
    passages = [each for each in layout if isinstance(each, Passage)]
    return _Segment(element, source if cut is None else cut, passages, layout) if pieces else None


def _text_of(element: Element) -> str:
    return "".join(map(str, element.itertext())).strip()


def _pieces(parent: Element) -> Iterator[Piece]:
    if parent.text:
        yield parent.text
    kept_until = None  # the end of a stretch that version 2 marks as not to be translated
    for child in parent:
        name = name_of(child)
        is_protected = child.get("translate") == "no" or child.get("mtype") == "protected"
        if name in _CONTAINERS and not is_protected:
            yield Mark(OPEN, child, child)
            yield from _pieces(child)
            yield Mark(CLOSE, child, child)
        elif name in _STARTS + _ENDS:
            key = child.get("rid") or child.get("startRef") or child.get("id")
            kept_until = key if is_protected else None if key == kept_until else kept_until
            yield Mark(OPEN if name in _STARTS else CLOSE, child, key)
        elif name in ("", "it") and not isinstance(child, etree._Entity):
            yield Mark(ANCHOR, child)
        else:
            is_break = _LINE_BREAK.fullmatch(child.get("ctype") or child.get("subType") or "")
            yield Mark(BREAK if is_break else VALUE, child)
        if child.tail and kept_until:
            (holder := etree.Element("text")).text = child.tail
            yield Mark(VALUE, holder, "text")
        elif child.tail:
            yield child.tail


def _fill(segment: _Segment) -> None:
    element, source = segment.element, segment.source
    if (target := child_named(element, "target")) is None:
        target = etree.Element(sibling_tag(source, "target"))
        source.addnext(target)
        before = source.getprevious()
        target.tail, source.tail = source.tail, element.text if before is None else before.tail
        if space := source.get(XML_SPACE):
            target.set(XML_SPACE, space)
    target.text, target[:] = None, []
    parents = [target]
    results = (each.result if isinstance(each, Passage) else [each] for each in segment.layout)
    for piece in chain.from_iterable(results):
        if isinstance(piece, str) or piece.key == "text":
            append_text(parents[-1], piece if isinstance(piece, str) else piece.content.text)
        elif not isinstance(piece.key, etree._Element):
            parents[-1].append(code := copy.deepcopy(piece.content))
            code.tail = None
        elif piece.kind == OPEN:
            parents.append(etree.SubElement(parents[-1], piece.content.tag, piece.content.attrib))
        else:
            parents.pop()
    if name_of(element) == "segment":
        element.set("state", "translated")  # which comes before "reviewed"
        element.set("subState", "fastsmt:needs-review")
    else:
        target.set("state", "needs-review-translation")
        target.set("state-qualifier", "mt-suggestion")
