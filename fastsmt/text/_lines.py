"""From chunks of UTF-8, with any line ends, to lines that are valid and not too long."""

from collections.abc import Iterable, Iterator

import numpy as np

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._chunks import HEAD_SIZE, peek

MAX_LINE_SIZE = 16 << 20


def cut_lines(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[Lines]:
    """The whole lines of each chunk of UTF-8, checked, and without their line ends."""
    unfinished: list[bytes] = []
    unfinished_size = lines_done = 0
    for chunk in _with_line_feeds(chunks):
        end = chunk.rfind(b"\n") + 1
        if unfinished_size + (chunk.find(b"\n") if end else len(chunk)) > MAX_LINE_SIZE:
            raise line_too_long(name, lines_done + 1)
        if end:
            block = b"".join([*unfinished, memoryview(chunk)[:end]])
            _check_utf8(block, name, lines_done, encoding)
            lines = Lines.from_bytes(block)
            lines_done += len(lines)
            unfinished, unfinished_size = [], 0
            yield lines
        unfinished.append(chunk[end:])
        unfinished_size += len(chunk) - end
    if unfinished_size:
        block = b"".join(unfinished)
        _check_utf8(block, name, lines_done, encoding)
        yield Lines.from_bytes(block)


def numbered(blocks: Iterable[Lines], first: int = 0) -> Iterator[tuple[Lines, int]]:
    """Each block, and the number of its first line."""
    for lines in blocks:
        yield lines, first
        first += len(lines)


def without_blank_ending(blocks: Iterable[Lines]) -> Iterator[Lines]:
    """The blocks, less the blank lines that an editor may leave at the end of a file."""
    blank_count = 0
    for lines in blocks:
        filled = lines.data.rstrip(b" \t\n")
        if filled:
            if blank_count:
                yield Lines.from_bytes(b"\n" * blank_count)
            count = int(np.searchsorted(lines.offsets, len(filled)))
            yield lines if count == len(lines) else lines.take(np.arange(count))
            blank_count = len(lines) - count
        else:
            blank_count += len(lines)


def check_line_sizes(lines: Lines, lines_before: int = 0) -> None:
    """Hold lines that come from Python strings to the limit of those in files."""
    if len(lines.data) > MAX_LINE_SIZE:
        too_long = lines.offsets[1:] - lines.offsets[:-1] > MAX_LINE_SIZE + 1
        if too_long.any():
            raise line_too_long("the input", lines_before + int(too_long.argmax()) + 1)


def line_too_long(name: str, number: int) -> InputError:
    return InputError(
        f"{name}, line {number}: longer than the limit of {MAX_LINE_SIZE >> 20} MiB; "
        "put one sentence on each line"
    )


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Turn CRLF into LF, and a lone CR too if that is how the file's lines end."""
    head, chunks = peek(chunks, lambda head: len(head) > HEAD_SIZE or b"\n" in head)
    lone_returns = b"\n" not in head[: HEAD_SIZE + 1] and b"\r" in head[:HEAD_SIZE]
    held = b""  # a CR whose LF may be in the next chunk
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            if chunk.endswith(b"\r"):
                chunk, held = chunk[:-1], b"\r"
            chunk = chunk.replace(b"\r\n", b"\n")
            if lone_returns:
                chunk = chunk.replace(b"\r", b"\n")
        yield chunk
    if held:
        yield b"\n"


def _check_utf8(block: bytes, name: str, lines_before: int, encoding: str | None) -> None:
    try:
        if not block.isascii():
            block.decode()
    except UnicodeDecodeError as error:
        number = lines_before + block.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {number}: not valid {encoding or 'UTF-8'}; name the file's encoding "
            "with --encoding (such as windows-1252, latin-1 or utf-16)"
        ) from None
