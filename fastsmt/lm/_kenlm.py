"""KenLM's binary files: finding where their parts lie, and checking that they fit together.

A file is a header, the hashes of the words, a section for each order, and then usually the words.
Only the header gives counts, so each section's size follows from those and from KenLM's settings.
"""

import re
import struct
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.kenlm_layouts import KenlmLayout
from _fastsmt.lm.table import HIGHEST_ORDER, NgramTable
from _fastsmt.support.errors import ModelError
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import reading_saved
from fastsmt._support._api import PathLike, map_file

# After 56 bytes of text come numbers that show the byte order, and then the model's own fields.
_HEADER = struct.Struct("<56x3f3IQ B3xfI?3xI")
_TEST_NUMBERS = 0.0, 1.0, -0.5, 1, 2**32 - 1, 0, 1
_PROBING, _WITH_REST_COSTS, _TRIE, _QUANTISED, _COMPRESSED, _BOTH = range(6)
_REBUILD = "make it again from its ARPA file with build_binary, or use that file"


class Section(NamedTuple):
    """One order's n-grams. Places are bytes from the start of the file."""

    start: int
    size: int  # records, or slots of a hash table
    width: int  # of one: in bytes, but above a trie's unigrams in bits
    probability_bits: int = 0
    backoff_bits: int = 0
    pointer_bits: int = 0
    levels: int = 0  # if quantised: the probabilities and then the back-off weights, by code
    steps: int = 0  # if compressed: for each value of a pointer's high bits, its first record
    step_count: int = 0


class _Parts(NamedTuple):
    sections: list[Section]
    hashes: NDArray[np.uint64]  # of the words but <unk>, whose id is 0
    ids: NDArray[np.uint32]


class _Cursor:
    def __init__(self, data: NDArray[np.uint8], place: int) -> None:
        self.data, self.place = data, place

    def skip(self, size: int) -> int:
        """Return where what is skipped starts."""
        start, self.place = self.place, self.place + size
        if self.place > len(self.data):
            raise ValueError(f"it has {len(self.data):,} bytes, and needs {self.place:,} or more")
        return start

    def read(self, kind: Any, count: int) -> NDArray[Any]:
        return np.frombuffer(self.data, kind, count, self.skip(count * np.dtype(kind).itemsize))


def map_kenlm(path: PathLike) -> NgramTable:
    with reading_saved(path), open(path, "rb") as file:
        return kenlm_table(np.frombuffer(map_file(file), np.uint8))


def kenlm_table(data: NDArray[np.uint8]) -> NgramTable:
    try:
        return _open(data)
    except ModelError:
        raise
    except ValueError as error:
        raise ModelError(f"a KenLM binary that is damaged ({error}): {_REBUILD}") from None


def _open(data: NDArray[np.uint8]) -> NgramTable:
    start = data[: _HEADER.size].tobytes()
    if not (found := re.search(rb"format version (\d+)", start)):
        raise ModelError(f"a KenLM binary that is cut short, or was never finished: {_REBUILD}")
    _check_version("format", int(found[1]), 5)
    cursor = _Cursor(data, 0)
    *tests, order, multiplier, kind, has_words, version = _HEADER.unpack(
        cursor.read(np.uint8, _HEADER.size).tobytes()
    )
    if tuple(tests) != _TEST_NUMBERS or kind > _BOTH:
        raise ModelError(f"a KenLM binary that is damaged, or of an unknown kind: {_REBUILD}")
    _check_version("layout", version, int(kind >= _TRIE))
    if not 2 <= order <= HIGHEST_ORDER:
        raise ModelError(f"a KenLM binary of order {order}; it must be from 2 to {HIGHEST_ORDER}")
    counts = cursor.read("<u8", order).tolist()
    cursor.skip(-cursor.place % 8)
    if not (0 < counts[0] < 2**28 - 1 and 1 <= multiplier < 1e6):
        raise ValueError("its header is wrong")
    parts = (
        _trie(cursor, counts, kind) if kind >= _TRIE else _probing(cursor, counts, kind, multiplier)
    )
    words = data[cursor.place :]
    if has_words and not (
        words[:6].tobytes() == b"<unk>\0" and np.count_nonzero(words == 0) > len(parts.ids)
    ):
        raise ValueError("its words are not all at its end")
    layout = KenlmLayout(data, *parts, kind >= _TRIE)
    counts[0] = len(layout.unigrams)
    return NgramTable(Vocabulary.from_words(()), [layout.unigrams], counts, foreign=layout)


def _check_version(part: str, found: int, known: int) -> None:
    if found != known:
        raise ModelError(
            f"a KenLM binary whose {part} has version {found}, and only {known} is read: {_REBUILD}"
        )


def _probing(cursor: _Cursor, counts: Sequence[int], kind: int, multiplier: float) -> _Parts:
    slots = [max(count + 1, int(np.float32(multiplier) * np.float32(count))) for count in counts]
    version, word_count = cursor.read("<u4", 2).tolist()
    _check_version("vocabulary", version, 0)
    words = cursor.read([("hash", "<u8"), ("id", "<u4")], slots[0])
    words = words[words["hash"] != 0]
    if not (
        len(words) + 1 == word_count <= counts[0] + 1
        and np.array_equal(np.sort(words["id"]), np.arange(1, word_count))
    ):
        raise ValueError("its vocabulary is wrong")
    values = 12 if kind == _WITH_REST_COSTS else 8
    shapes = [
        (counts[0] + 1, values),
        *((each, 8 + values) for each in slots[1:-1]),
        (slots[-1], 12),
    ]
    sections = [Section(cursor.skip(count * width), count, width) for count, width in shapes]
    return _Parts(sections, words["hash"].copy(), words["id"].copy())


def _trie(cursor: _Cursor, counts: Sequence[int], kind: int) -> _Parts:
    word_count = int(cursor.read("<u8", 1)[0])
    hashes = cursor.read("<u8", counts[0])[:word_count]
    if word_count >= counts[0] or (hashes[1:] < hashes[:-1]).any():
        raise ValueError("its vocabulary is wrong")
    values = list(_value_fields(cursor, len(counts), kind in (_QUANTISED, _BOTH)))
    sections = [Section(cursor.place, counts[0], 16)]
    children = cursor.read("<u8", 2 * (counts[0] + 2))[1::2][: word_count + 2]
    if children[0] or children[-1] != counts[1] or (children[1:] < children[:-1]).any():
        raise ValueError("its unigrams are wrong")
    for count, longer, fields in zip(counts[1:], [*counts[2:], None], values, strict=True):
        if longer is not None:
            fields |= _pointer_fields(cursor, count, longer, kind >= _COMPRESSED)
        width = counts[0].bit_length() + sum(fields[name] for name in fields if "bits" in name)
        start = cursor.skip(((count + 1) * width + 7) // 8 + 8)
        sections.append(Section(start, count, width, **fields))
    return _Parts(sections, hashes, np.arange(1, word_count + 1, dtype=np.uint32))


def _value_fields(cursor: _Cursor, order: int, is_quantised: bool) -> Iterator[dict[str, int]]:
    """For each order from 2. A probability that is not quantised has no bit for its sign."""
    probability_bits, backoff_bits = 31, 32
    if is_quantised:
        version, probability_bits, backoff_bits = cursor.read(np.uint8, 8)[:3].tolist()
        _check_version("quantisation", version, 2)
        if not (0 < probability_bits <= 25 and 0 < backoff_bits <= 25):
            raise ValueError("its quantisation is wrong")
    for bits in [backoff_bits] * (order - 2) + [0]:
        size = (4 << probability_bits) + (4 << bits if bits else 0)
        levels = cursor.skip(size) if is_quantised else 0
        yield {"probability_bits": probability_bits, "backoff_bits": bits, "levels": levels}


def _pointer_fields(
    cursor: _Cursor, count: int, longer: int, is_compressed: bool
) -> dict[str, int]:
    """As many high bits go into the table of steps as saves the most room, up to a stated limit."""
    bits = longer.bit_length()
    if not is_compressed:
        return {"pointer_bits": bits}
    start = cursor.place
    version, limit = cursor.read(np.uint8, 2).tolist()
    _check_version("pointer compression", version, 0)
    bits -= min(
        range(min(bits, limit) + 1),
        key=lambda high: 64 * (longer >> (bits - high)) - (count + 1) * high,
    )
    step_count = (longer >> bits) + 1
    cursor.skip(8 * (1 + step_count) + 7 - 2)
    return {"pointer_bits": bits, "steps": start + -start % 8 + 8, "step_count": step_count}
