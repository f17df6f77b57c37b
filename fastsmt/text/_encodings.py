"""From bytes in any encoding to UTF-8."""

import codecs
import warnings
from collections.abc import Iterator
from itertools import chain

from _fastsmt.support.errors import InputError, InputWarning
from fastsmt.text._chunks import HEAD_SIZE, peek

# With this many bytes that continue a character, text is not valid UTF-8 by chance.
_TELLING_BYTES = 8
_FIRST_NON_LATIN = "\u0370"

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


def _shows_utf8(chunk: bytes, codec: str) -> bool:
    """Whether it is valid, but for a character cut short at its end, and is better read so.

    A word or two in another script can be valid by chance, as Ukrainian "Ні" is in cp1251.
    """
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(chunk)
    except UnicodeDecodeError:
        return False
    if text.isascii():
        return False
    return len(chunk) - len(text) >= _TELLING_BYTES or not all(
        each.isascii() or (each.isalpha() and each >= _FIRST_NON_LATIN)
        for each in chunk.decode(codec, _MARK_INVALID)
    )


def _transcode(chunks: Iterator[bytes], codec: str, name: str) -> Iterator[bytes]:
    """One encoding is named for all of a command's files, of which some may be our own output.

    So a file whose first bytes beyond ASCII are UTF-8 is left as it is.
    """
    decoder = codecs.getincrementaldecoder(codec)(_MARK_INVALID)
    may_be_utf8 = not codec.startswith("utf")
    try:
        for chunk in chunks:
            if may_be_utf8 and not chunk.isascii():
                if _shows_utf8(chunk, codec):
                    message = f"{name} is UTF-8, so it is not read as {codec}"
                    warnings.warn(message, InputWarning, stacklevel=2)
                    yield from chain([chunk], chunks)
                    return
                may_be_utf8 = False
            yield decoder.decode(chunk).encode("utf-8", "surrogatepass")
        yield decoder.decode(b"", True).encode("utf-8", "surrogatepass")
    except UnicodeError as error:
        raise InputError(f"{name}, line 1: not {codec} ({error}); check --encoding") from None
