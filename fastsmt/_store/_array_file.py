"""The one binary file format: named arrays that are mapped into memory as they lie.

A file is the magic bytes, the size of a JSON header as 8 little-endian bytes, the header, and the
little-endian arrays, each starting at a multiple of 64 bytes. The header has the format version,
the kind of thing stored, its settings, and each array's type, shape and offset after the header.
"""

import contextlib
import json
import math
import mmap
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ModelError
from fastsmt._store._storable import Stored
from fastsmt._support._api import PathLike, file_errors, map_file, open_output

FORMAT_VERSION = 3  # the newest that can be read

MAGIC = b"fastsmt\0"
_PREFIX_SIZE = len(MAGIC) + 8
_ALIGNMENT = 64
_TYPES = ("|u1", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8")
_SIGNS_OF_DAMAGE = ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError


def serialize(stored: Stored) -> Iterator[bytes | memoryview]:
    """The bytes of the file, piece by piece, without copying the arrays."""
    layout, offset = {}, 0
    for name, array in sorted(stored.arrays.items()):
        layout[name] = {"type": array.dtype.str, "shape": array.shape, "offset": offset}
        offset += array.nbytes + -array.nbytes % _ALIGNMENT
    fields = {"format": stored.format, "kind": stored.kind, "settings": stored.settings}
    header = json.dumps({**fields, "arrays": layout}, sort_keys=True, allow_nan=False).encode()
    header += b" " * (-(_PREFIX_SIZE + len(header)) % _ALIGNMENT)
    yield MAGIC + len(header).to_bytes(8, "little") + header
    for _, array in sorted(stored.arrays.items()):
        yield np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
        yield bytes(-array.nbytes % _ALIGNMENT)


def write_array_file(path: PathLike, stored: Stored) -> None:
    with open_output(path) as file:
        for piece in serialize(stored):
            file.write(piece)


def is_array_file(path: PathLike) -> bool:
    """Whether `path` is an ordinary file in this format. A pipe is left unread."""
    if not os.path.isfile(path):
        return False
    with file_errors(path), open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def check_format_version(version: int, newest: int = FORMAT_VERSION) -> None:
    if version > newest:
        raise ModelError(
            f"has format {version}, and this version of fastsmt reads up to {newest}: "
            "upgrade fastsmt"
        )


@contextlib.contextmanager
def reading_saved(path: PathLike) -> Iterator[None]:
    """Report whatever goes wrong while taking a saved file apart as damage to that file."""
    with file_errors(path):
        try:
            yield
        except ModelError as error:
            folder = os.path.dirname(path) or os.fspath(path)
            named = str(error).startswith((folder, os.path.realpath(folder)))
            raise ModelError(str(error) if named else f"{os.fspath(path)}: {error}") from None
        except _SIGNS_OF_DAMAGE as error:
            raise ModelError(f"{os.fspath(path)}: damaged or cut short ({error})") from None


@contextlib.contextmanager
def open_array_file(path: PathLike, kind: str, *, unique_name: bool = False) -> Iterator[Stored]:
    """Map a file. Build the object inside the block, so that its complaints name the file.

    The mapping lasts as long as the arrays do.
    """
    with reading_saved(path):
        with open(path, "rb") as file:
            if file.read(len(MAGIC)) != MAGIC:
                raise ModelError("not a file saved by fastsmt")
            mapping = map_file(file, unique_name=unique_name)
        start = _PREFIX_SIZE + int.from_bytes(mapping[len(MAGIC) : _PREFIX_SIZE], "little")
        header = json.loads(mapping[_PREFIX_SIZE:start])
        check_format_version(header["format"])
        if header["kind"] != kind:
            raise ModelError(f"holds a {header['kind']}, not a {kind}")
        arrays = {name: _map(mapping, start, place) for name, place in header["arrays"].items()}
        yield Stored(kind, header["settings"], arrays, header["format"])


def _map(mapping: mmap.mmap, start: int, place: dict[str, Any]) -> NDArray[Any]:
    offset, shape = start + place["offset"], place["shape"]
    if place["type"] not in _TYPES or offset % _ALIGNMENT or min(shape, default=0) < 0:
        raise ValueError("an array's description is wrong")
    if not shape or 0 in shape[1:]:  # `len` would count items that are not there
        raise ValueError("an array's shape is wrong")
    return np.frombuffer(mapping, place["type"], math.prod(shape), offset).reshape(shape)
