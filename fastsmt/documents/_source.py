"""A document's bytes, and the way from them to text and back."""

import codecs
import re
from typing import NamedTuple

from _fastsmt.support.errors import InputError
from fastsmt._support._api import PathLike
from fastsmt.text._api import WORKBOOKS, path_name, read_chunks, to_utf8

LARGEST_FILE = 256 << 20  # also of an archive, once it is unpacked
_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE


class Source(NamedTuple):
    data: bytes
    name: str
    encoding: str | None = None  # as the user gave it
    languages: tuple[str, str] | None = None  # of the translator, if it knows them

    @classmethod
    def read(cls, path: PathLike, encoding: str | None) -> "Source":
        name, data = path_name(path), bytearray()
        for chunk in read_chunks(path, may_be_workbook=True):
            data += chunk
            if len(data) > LARGEST_FILE:
                raise InputError(f"{name} is over {LARGEST_FILE >> 20} MiB: split it")
        return cls(bytes(data), name, encoding)

    def text(self, declared: str | None = None) -> str:
        """`declared` is the encoding that the file names itself."""
        if self.data.startswith(WORKBOOKS):
            raise InputError(f"{self.name} is a zip archive or an office file, not text")
        data = b"".join(to_utf8(iter([self.data]), self.name, self.encoding or declared))
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            line, tried = data.count(b"\n", 0, error.start) + 1, self.encoding or declared
            raise InputError(
                f"{self.name}, line {line}: not {tried or 'UTF-8'} text; "
                "name its encoding, as in --encoding windows-1252"
            ) from None

    def encoded(self, text: str) -> bytes:
        """As UTF-8, with a byte order mark if the file had one."""
        return codecs.BOM_UTF8 * self.data.startswith(_MARKS) + text.encode()

    def error(self, line: int | None, problem: str) -> InputError:
        return InputError(f"{self.name}{f', line {line}' * bool(line)}: {problem}")


def line_end_of(text: str) -> str:
    return found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"


def lines_of(text: str) -> list[tuple[int, str]]:
    """Where each line starts, and its text without the line end."""
    return [(line.start(), line[1]) for line in re.finditer(r"([^\r\n]*)(?:\r\n?|\n|\Z)", text)]
