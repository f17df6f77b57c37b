"""One paragraph of a Word document, as a passage.

Word keeps text in runs, each with its own formatting. The formatting that most of the text has is
the paragraph's base, and each stretch with other formatting becomes a pair of marks.
"""

import copy
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lxml import etree

from fastsmt.documents._passage import (
    ANCHOR,
    BREAK,
    CLOSE,
    OPEN,
    VALUE,
    Mark,
    Passage,
    Piece,
    joined,
)
from fastsmt.documents._xml import XML_SPACE, Element, allowed, child_named, name_of, sibling_tag

_CONTAINERS = frozenset(
    ["hyperlink", "ins", "moveTo", "smartTag", "customXml", "sdt", "sdtContent", "dir", "bdo"]
)
_PROPERTIES = frozenset(["pPr", "rPr", "sdtPr", "sdtEndPr", "smartTagPr", "customXmlPr"])
_STALE = frozenset(
    ["proofErr", "lastRenderedPageBreak", "softHyphen"]
)  # these go with the old words
_KINDS = {
    **dict.fromkeys(["br", "cr", "tab", "ptab"], BREAK),
    **dict.fromkeys(["fldSimple", "oMath", "oMathPara", "sym", "object", "ruby", "pgNum"], VALUE),
}
_FIELD_WITH_WORDS = re.compile(r"\s*(HYPERLINK|TOC)\b", re.IGNORECASE)


class _Text(NamedTuple):
    text: str
    run: Element
    style: tuple[object, ...]


class _Node(NamedTuple):
    """Anything but text, which is moved as it is."""

    element: Element
    run: Element | None  # that it was in


class Paragraph:
    def __init__(self, element: Element) -> None:
        self._element = element
        atoms = _with_fields_closed(list(_atoms(element)))
        texts = [atom for atom in atoms if isinstance(atom, _Text)]
        lengths = Counter[tuple[object, ...]]()
        for text in texts:
            lengths[text.style] += len(text.text.strip())
        self._base = max(texts, key=lambda text: lengths[text.style], default=None)
        self.passage = Passage(joined(self._pieces(atoms)))

    def write(self) -> None:
        assert self._base is not None
        parents, runs = [self._element], [self._base.run]
        _empty(self._element)
        for piece in self.passage.result:
            if isinstance(piece, str):
                text = etree.SubElement(_new_run(parents[-1], runs[-1]), sibling_tag(runs[-1], "t"))
                text.text = allowed(piece)
                text.set(XML_SPACE, "preserve")
            elif isinstance(piece.content, list):
                for node in piece.content:
                    _place(node, parents[-1])
            elif isinstance(piece.content, _Text):
                runs = [*runs, piece.content.run] if piece.kind == OPEN else runs[:-1]
            elif piece.kind == OPEN:
                parents[-1].append(piece.content)
                parents.append(_empty(piece.content))
            else:
                parents.pop()

    def _pieces(self, atoms: Sequence[_Text | Mark]) -> Iterator[Piece]:
        opened: _Text | None = None
        for at, atom in enumerate(atoms):
            if isinstance(atom, Mark) and atom.kind in (ANCHOR, BREAK) and opened:
                following = next(
                    (
                        each
                        for each in atoms[at : at + 9]
                        if isinstance(each, _Text) or each.kind not in (ANCHOR, BREAK)
                    ),
                    None,
                )
                if isinstance(following, _Text) and following.style == opened.style:
                    yield atom
                    continue
            style = atom.style if isinstance(atom, _Text) else None
            if isinstance(atom, _Text) and atom.text.isspace() and not _shows_on_spaces(atom):
                yield atom.text
                continue
            if opened and opened.style != style:
                yield Mark(CLOSE, opened, id(opened))
                opened = None
            if isinstance(atom, _Text) and self._base and not opened and style != self._base.style:
                yield Mark(OPEN, opened := atom, id(atom))
            yield atom.text if isinstance(atom, _Text) else atom
        if opened:
            yield Mark(CLOSE, opened, id(opened))


def _atoms(parent: Element) -> Iterator[_Text | Mark]:
    for child in parent:
        name = name_of(child)
        if name == "r" and child.tag == sibling_tag(parent, "r"):
            yield from _atoms_of_run(child)
        elif name in _CONTAINERS:
            yield Mark(OPEN, child, child)
            yield from _atoms(child)
            yield Mark(CLOSE, child, child)
        elif name.endswith(("Start", "End")):  # of a bookmark or a comment: they keep their order
            yield Mark(CLOSE, [_Node(child, None)], object())
        elif name not in _PROPERTIES | _STALE:
            yield Mark(_KINDS.get(name, ANCHOR), [_Node(child, None)])


def _atoms_of_run(run: Element) -> Iterator[_Text | Mark]:
    properties = child_named(run, "rPr")
    style = tuple(
        (
            each.tag,
            *sorted(item for item in each.attrib.items() if not str(item[0]).endswith("}hint")),
        )
        for each in (() if properties is None else properties.iterdescendants())
        if name_of(each) not in ("lang", "noProof")
    )
    style = tuple(each for each in style if len(each) > 1 or not str(each[0]).endswith("}rFonts"))
    for child in run:
        name = name_of(child)
        if name in ("t", "noBreakHyphen"):
            text = (child.text or "") if name == "t" else "-"
            text = text if child.get(XML_SPACE) == "preserve" else text.strip(" \t\r\n")
            yield from [_Text(re.sub(r"[\t\r\n]", " ", text), run, style)] * bool(text)
        elif name not in _PROPERTIES | _STALE:
            is_inline = child_named(child, "inline") is not None  # a picture among the words
            yield Mark(VALUE if is_inline else _KINDS.get(name, ANCHOR), [_Node(child, run)])


def _shows_on_spaces(text: _Text) -> bool:
    return any(re.search(r"\}(u|strike|highlight|shd)'", str(each)) for each in text.style)


def _field_step(atom: _Text | Mark) -> str:
    """One of "begin", "separate" and "end", if it is such a part of a field."""
    if isinstance(atom, _Text) or not isinstance(atom.content, list) or len(atom.content) > 1:
        return ""
    element = atom.content[0].element
    return (
        str(element.get(sibling_tag(element, "fldCharType")))
        if name_of(element) == "fldChar"
        else ""
    )


def _with_fields_closed(atoms: list[_Text | Mark]) -> list[_Text | Mark]:
    """A field such as a page number becomes a value, and one that is a link becomes a pair."""
    result: list[_Text | Mark] = []
    starts: list[int] = []
    for atom in atoms:
        step = _field_step(atom)
        if step and isinstance(atom, Mark):
            starts += [len(result)] * (step == "begin")
            atom = Mark({"begin": OPEN, "end": CLOSE}.get(step, ANCHOR), atom.content, "field")
        result.append(atom)
        if step == "end" and starts:
            field = result[(start := starts.pop()) :]
            if any(isinstance(each, Mark) and not isinstance(each.content, list) for each in field):
                continue
            nodes = [node for each in field for node in _nodes(each)]
            code = "".join(
                node.element.text or "" for node in nodes if name_of(node.element) == "instrText"
            )
            if not _FIELD_WITH_WORDS.match(code):
                result[start:] = [Mark(VALUE, nodes)]
    return result


def _nodes(atom: _Text | Mark) -> list[_Node]:
    if isinstance(atom, Mark):
        return list(atom.content)
    text = etree.Element(sibling_tag(atom.run, "t"), {XML_SPACE: "preserve"})
    text.text = atom.text
    return [_Node(text, atom.run)]


def _empty(element: Element) -> Element:
    element[:] = [child for child in element if name_of(child) in _PROPERTIES]
    return element


def _new_run(parent: Element, like: Element) -> Element:
    run = etree.SubElement(parent, like.tag, {str(a): str(b) for a, b in like.items()})
    if (properties := child_named(like, "rPr")) is not None:
        run.append(copy.deepcopy(properties))
    return run


def _place(node: _Node, parent: Element) -> None:
    (parent if node.run is None else _new_run(parent, node.run)).append(node.element)
