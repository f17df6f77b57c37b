"""The bytes of a file or pipe, chunk by chunk, decompressed if need be."""

import contextlib
import importlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from _fastsmt.support.errors import InputError, MissingFileError
from fastsmt._support._api import PathLike, file_errors

CHUNK_SIZE = 1 << 20
HEAD_SIZE = 64 << 10  # as much of a file as is looked at to tell its form

# How a file starts, and the standard module that reads it. "BZh9" alone could be text.
_ARCHIVES = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\0": "lzma",
    **{b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)},
    **{b"BZh%d\x17rE8P\x90" % level: "bz2" for level in range(1, 10)},
}
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
ZIP = b"PK\x03\x04"  # also xlsx and ods
WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")  # and xls


def path_name(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def read_chunks(path: PathLike, *, may_be_workbook: bool = False) -> Iterator[bytes]:
    """Chunks that are never empty. A pipe gives what has arrived, without waiting for more."""
    name = path_name(path)
    with file_errors(name), _open(path) as file:
        chunks: Iterator[bytes] = iter(lambda: file.read1(CHUNK_SIZE), b"")
        head, chunks = peek(chunks, lambda head: len(head) >= 10 or b"\n" in head)
        if head.startswith(_ZSTANDARD):
            raise InputError(f"{name} is a Zstandard archive: unpack it first")
        if head.startswith(WORKBOOKS) and not may_be_workbook:
            raise InputError(
                f"{name} is a zip archive or an office file, not text: unpack it first, or save "
                "it as text. A spreadsheet is read only where it is the one file of pairs"
            )
        module = next((_ARCHIVES[magic] for magic in _ARCHIVES if head.startswith(magic)), None)
        yield from _decompress(chunks, module, name) if module else chunks


def peek(chunks: Iterator[bytes], enough: Callable[[bytes], bool]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, read until there are `enough`, and all the chunks from the start."""
    head = b""
    for chunk in chunks:
        head += chunk
        if enough(head):
            return head, chain([head], chunks)
    return head, iter([head] if head else [])


def whole_chunks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Chunks of full size, for a reader that can wait for them."""
    file = io.BufferedReader(_ChunkFile(filter(None, chunks)))
    return iter(lambda: file.read(CHUNK_SIZE), b"")


def _open(path: PathLike) -> contextlib.AbstractContextManager[Any]:
    name = os.fspath(path)
    if name == "-":
        if not hasattr(sys.stdin, "buffer"):
            raise InputError("standard input is closed, or cannot be read as bytes")
        return contextlib.nullcontext(sys.stdin.buffer)
    looks_like_text = "\0" in name or (" " in name and os.sep not in name)
    if looks_like_text and not os.path.exists(name):
        raise MissingFileError(
            f"{name[:200]}: No such file or directory "
            "(a string is a path: pipe sentences to a command, "
            'or in Python, give sentences as a list: ["a sentence", ...])'
        )
    return open(name, "rb")


class _ChunkFile(io.RawIOBase):
    """Chunks as a file again, since a pipe that has been peeked at cannot be rewound."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def _decompress(chunks: Iterator[bytes], module_name: str, name: str) -> Iterator[bytes]:
    import zlib

    module = importlib.import_module(module_name)
    try:
        with module.open(io.BufferedReader(_ChunkFile(chunks))) as file:
            yield from iter(lambda: file.read(CHUNK_SIZE), b"")
    except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", EOFError)) as error:
        raise InputError(
            f"{name}: the archive is damaged or cut short ({error}); copy or download it again"
        ) from None
