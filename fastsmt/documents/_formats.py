"""The formats by name. Each is the module `_name`, with a function `read`."""

import importlib
import os
from typing import TYPE_CHECKING

from fastsmt._support._api import PathLike, check_choice, needing_extra

if TYPE_CHECKING:  # every `translate` imports this module, and few need those
    from fastsmt.documents._passage import Document
    from fastsmt.documents._source import Source

ENDINGS = {
    "text": (".txt",),
    "docx": (".docx", ".docm", ".dotx"),
    "html": (".html", ".htm", ".xhtml"),
    "markdown": (".md", ".markdown"),
    "po": (".po", ".pot"),
    "srt": (".srt",),
    "vtt": (".vtt",),
    "xliff": (".xlf", ".xliff"),
}
FORMATS = tuple(ENDINGS)
BILINGUAL = "po", "xliff"  # they keep each source beside its translation
_MODULES = {"srt": "subtitles", "vtt": "subtitles"}


def format_of(path: PathLike, given: str | None = None, *, takes_tokens: bool = False) -> str:
    """A model that `takes_tokens` is given lines, whatever their file is called."""
    if given is not None:
        return check_choice("input_format", given, FORMATS)
    ending = os.path.splitext(os.fsdecode(path))[1].lower()
    found = next((name for name, endings in ENDINGS.items() if ending in endings), "text")
    return "text" if takes_tokens and found != "docx" else found


def open_document(source: "Source", form: str) -> "Document":
    with needing_extra("documents", f"reading {form}"):
        module = importlib.import_module(f"fastsmt.documents._{_MODULES.get(form, form)}")
        document: Document = module.read(source)

    def write() -> bytes:
        is_changed = form in BILINGUAL or any(each.translation for each in document.passages)
        return document.write() if is_changed else source.data

    return document._replace(write=write)
