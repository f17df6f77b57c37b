"""Word's DOCX: the body, tables, text boxes, headers, footers, footnotes and endnotes."""

import copy
import io
import re
import zipfile
import zlib

from fastsmt.documents._docx_paragraph import Paragraph
from fastsmt.documents._passage import Document
from fastsmt.documents._source import LARGEST_FILE, Source
from fastsmt.documents._xml import XmlFile, sibling_tag

_LARGEST_TEXT = 64 << 20  # of the XML that is parsed, which takes many times its size in memory
_TEXT_PART = re.compile(
    r"(?:\.main|macroEnabled\w*\.main|\.header|\.footer|\.footnotes|\.endnotes)\+xml$"
)
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError


def read(source: Source) -> Document:
    members = _unpack(source)
    by_name = {info.filename.lower(): info for info in members}

    def parse(name: str) -> XmlFile:
        return XmlFile(Source(members[by_name[name]], f"{source.name} ({name})"))

    types = parse("[content_types].xml").root if "[content_types].xml" in by_name else ()
    names = [
        each.get("PartName", "").lstrip("/").lower()
        for each in types
        if re.search("wordprocessingml|ms-word", kind := each.get("ContentType", ""))
        and _TEXT_PART.search(kind)
    ]
    if not (
        names := [name for name in dict.fromkeys([*names, "word/document.xml"]) if name in by_name]
    ):
        raise source.error(None, "not a Word document: save it from a word processor as .docx")
    if sum(by_name[name].file_size for name in names) > _LARGEST_TEXT:
        raise source.error(None, f"its text unpacks to over {_LARGEST_TEXT >> 20} MiB: split it")
    parts = {by_name[name]: parse(name) for name in names}
    paragraphs = {
        info: [Paragraph(each) for each in part.root.iter(sibling_tag(part.root, "p"))]
        for info, part in parts.items()
    }

    def write() -> bytes:
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for info, data in members.items():
                changed = [each for each in paragraphs.get(info, ()) if each.passage.translation]
                for paragraph in changed:
                    paragraph.write()
                archive.writestr(copy.copy(info), parts[info].write() if changed else data)
        return buffer.getvalue()

    passages = [each.passage for own in paragraphs.values() for each in own]
    return Document(passages, write)


def _unpack(source: Source) -> dict[zipfile.ZipInfo, bytes]:
    """No member gives more than the size that it declares."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(None, "an old .doc file, or one with a password: save it as plain .docx")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
            is_small = sum(info.file_size + 1000 for info in members) <= LARGEST_FILE
            if any(
                info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                for info in members
            ):
                raise NotImplementedError("Word does not compress in this way")
            if is_small:
                return {info: archive.open(info).read(info.file_size + 1) for info in members}
    except _DAMAGE as error:
        raise source.error(None, f"not a DOCX file, or damaged ({error}); save it again") from None
    raise source.error(None, f"it unpacks to over {LARGEST_FILE >> 20} MiB: split it")
