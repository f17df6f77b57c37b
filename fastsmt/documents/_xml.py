"""XML read safely, and written back as much like the original as its parser allows."""

import re
from typing import TypeAlias

from lxml import etree

from fastsmt.documents._source import Source, line_end_of

Element: TypeAlias = etree._Element

XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""")
_DECLARATION = re.compile(r"<\?xml[^>]*\?>\s*")
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class XmlFile:
    def __init__(self, source: Source) -> None:
        declared = _DECLARED.match(source.data)
        self._source = source
        self._text = text = source.text(declared[1].decode() if declared else None)
        found = _DECLARATION.match(text)
        self._declaration = found[0] if found else ""
        if (at := text.find("<!ENTITY")) >= 0 and "<!DOCTYPE" in text[:at]:
            problem = "entities are not expanded, for safety; write their text in their place"
            raise source.error(text.count("\n", 0, at) + 1, problem)
        parser = etree.XMLParser(
            encoding="utf-8", resolve_entities=False, no_network=True, strip_cdata=False
        )
        try:
            self.root = etree.fromstring(text.encode(), parser)
        except etree.XMLSyntaxError as error:
            problem = re.sub(r", line \d+.*", "", error.msg or "it is empty")
            raise source.error(error.lineno, f"not valid XML ({problem}); save it again") from None

    def write(self) -> bytes:
        body = etree.tostring(self.root.getroottree(), encoding="unicode")
        declaration = re.sub(
            r"""(?i)(encoding=["'])(?!utf-8)[\w.-]+""", r"\1UTF-8", self._declaration
        )
        ending = self._text[len(self._text.rstrip()) :]
        return self._source.encoded(
            declaration + body.replace("\n", line_end_of(self._text)) + ending
        )


def name_of(element: Element) -> str:
    """Without its namespace. A comment or the like has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def child_named(element: Element, name: str) -> Element | None:
    return next((child for child in element if name_of(child) == name), None)


def sibling_tag(element: Element, name: str) -> str:
    """The tag of that name in the element's namespace."""
    return element.tag.removesuffix(name_of(element)) + name


def allowed(text: str) -> str:
    return _FORBIDDEN.sub(" ", text)


def append_text(parent: Element, text: str) -> None:
    if len(parent):
        parent[-1].tail = (parent[-1].tail or "") + allowed(text)
    else:
        parent.text = (parent.text or "") + allowed(text)
