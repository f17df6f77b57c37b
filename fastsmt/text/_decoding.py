"""From bytes in any encoding, with any line ends, to lines of valid UTF-8."""

import codecs
import warnings
from collections.abc import Iterator
from itertools import chain

from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.text._chunks import peek

MAX_LINE_SIZE = 16 << 20
HEAD_SIZE = 64 << 10

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}

# Undecodable bytes become a lone surrogate, which is not valid UTF-8. So they are reported with
# all other bad bytes, at the point where line numbers are known.
_MARK_INVALID = "fastsmt.mark_invalid"
codecs.register_error(_MARK_INVALID, lambda error: ("\udc80", getattr(error, "end", 0)))


def to_utf8(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    """The chunks as UTF-8, not yet validated. A byte order mark overrules `encoding`."""
    codec = _codec_name(encoding or "utf-8")
    head, chunks = peek(chunks, lambda head: len(head) >= 4 or b"\n" in head)
    mark = next((mark for mark in _BYTE_ORDER_MARKS if head.startswith(mark)), None)
    if mark:
        codec = _BYTE_ORDER_MARKS[mark]
        chunks = chain([next(chunks)[len(mark) :]], chunks)
    elif codec == "utf-16":
        codec = _utf16_byte_order(head)
    elif encoding is None and _looks_like_utf16(head[:HEAD_SIZE]):
        raise InputError(
            f"{name}, line 1: not UTF-8 text; if it is UTF-16, "
            f"give --encoding {_utf16_byte_order(head)}"
        )
    return chunks if codec == "utf-8" else _transcode(chunks, codec, name)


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


def _codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)  # refuses codecs that are not for text, such as base64
        return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"unknown encoding {encoding!r}; try utf-8, utf-16, latin-1 or windows-1252"
        ) from None


def _utf16_byte_order(head: bytes) -> str:
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def _looks_like_utf16(head: bytes) -> bool:
    """Whether NULs, which are valid UTF-8, stand as the high bytes of UTF-16 would."""
    if b"\0" not in head:
        return False
    few, many = sorted([head[::2].count(0), head[1::2].count(0)])
    wide_line_ends = max(head.count(b"\n\0"), head.count(b"\0\n"))
    mostly_wide = 3 * many > len(head) or wide_line_ends > 0.9 * head.count(b"\n") > 0
    return many > max(1, 4 * few) and mostly_wide


def _shows_utf8(chunk: bytes) -> bool:
    """Whether it is valid, but for a character cut short at its end, and goes beyond ASCII."""
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(chunk).isascii()
    except UnicodeDecodeError:
        return False


def _transcode(chunks: Iterator[bytes], codec: str, name: str) -> Iterator[bytes]:
    """One encoding is named for all of a command's files, of which some may be our own output.

    So a file whose first bytes beyond ASCII are UTF-8 is left as it is.
    """
    decoder = codecs.getincrementaldecoder(codec)(_MARK_INVALID)
    may_be_utf8 = not codec.startswith("utf")
    try:
        for chunk in chunks:
            if may_be_utf8 and not chunk.isascii():
                if _shows_utf8(chunk):
                    message = f"{name} is UTF-8, so it is not read as {codec}"
                    warnings.warn(message, InputWarning, stacklevel=2)
                    yield from chain([chunk], chunks)
                    return
                may_be_utf8 = False
            yield decoder.decode(chunk).encode("utf-8", "surrogatepass")
        yield decoder.decode(b"", True).encode("utf-8", "surrogatepass")
    except UnicodeError as error:
        raise InputError(f"{name}, line 1: not {codec} ({error}); check --encoding") from None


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
