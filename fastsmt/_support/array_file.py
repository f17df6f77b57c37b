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
import weakref
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import MissingFileError, ModelError
from fastsmt._support.checks import PathLike
from fastsmt._support.files import file_errors, open_output

FORMAT_VERSION = 1

_MAGIC = b"fastsmt\0"
_PREFIX_SIZE = len(_MAGIC) + 8
_ALIGNMENT = 64
_TYPES = ("|u1", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8")
_SIGNS_OF_DAMAGE = ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError


class Stored(NamedTuple):
    """All that there is to a saved thing."""

    kind: str
    settings: dict[str, Any]
    arrays: dict[str, NDArray[Any]]


class MappedFile(mmap.mmap):
    """A mapped file that can also be read in the ordinary way. It is pickled by name."""

    descriptor: int
    path: str
    state: tuple[int, ...]  # when it was mapped

    def __reduce__(self) -> tuple[Any, ...]:
        # Complain here if possible: a `multiprocessing.Pool` waits for ever for a task that its
        # worker could not unpickle.
        _check_unchanged(self.path, self.state)
        return _map_again, (self.path, self.state)

    def __deepcopy__(self, memo: object) -> "MappedFile":
        return self


def file_state(path: PathLike | int) -> tuple[int, ...]:
    """Numbers that change when a file is rewritten or replaced."""
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns


def find_mapping(array: NDArray[Any]) -> tuple[MappedFile, int] | None:
    """For a mapped array, its file and its offset."""
    return find_owner(array, (MappedFile,))


def find_owner(array: NDArray[Any], kinds: tuple[type, ...]) -> tuple[Any, int] | None:
    """The buffer that an array lies in, if it is of one of these kinds, and its offset there."""
    owner: object = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if not isinstance(owner, kinds):
        return None
    start = np.frombuffer(cast(mmap.mmap, owner), np.uint8).__array_interface__["data"][0]
    return owner, array.__array_interface__["data"][0] - start


def place_in_file(array: NDArray[Any]) -> tuple[int, int] | None:
    """For a mapped array, a descriptor that stays open as long as it lives, and its offset."""
    found = find_mapping(array)
    return found and (found[0].descriptor, found[1])


def serialize(stored: Stored) -> Iterator[bytes | memoryview]:
    """The bytes of the file, piece by piece, without copying the arrays."""
    layout, offset = {}, 0
    for name, array in sorted(stored.arrays.items()):
        layout[name] = {"type": array.dtype.str, "shape": array.shape, "offset": offset}
        offset += array.nbytes + -array.nbytes % _ALIGNMENT
    fields = {"format": FORMAT_VERSION, "kind": stored.kind, "settings": stored.settings}
    header = json.dumps({**fields, "arrays": layout}, sort_keys=True, allow_nan=False).encode()
    header += b" " * (-(_PREFIX_SIZE + len(header)) % _ALIGNMENT)
    yield _MAGIC + len(header).to_bytes(8, "little") + header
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
        return file.read(len(_MAGIC)) == _MAGIC


def check_format_version(version: int) -> None:
    if version > FORMAT_VERSION:
        raise ModelError(
            f"has format {version}, and this version of fastsmt reads up to {FORMAT_VERSION}: "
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
def open_array_file(path: PathLike, kind: str) -> Iterator[Stored]:
    """Map a file. Build the object inside the block, so that its complaints name the file.

    The mapping lasts as long as the arrays do.
    """
    with reading_saved(path):
        with open(path, "rb") as file:
            if file.read(len(_MAGIC)) != _MAGIC:
                raise ModelError("not a file saved by fastsmt")
            mapping = _map_file(file)
        start = _PREFIX_SIZE + int.from_bytes(mapping[len(_MAGIC) : _PREFIX_SIZE], "little")
        header = json.loads(mapping[_PREFIX_SIZE:start])
        check_format_version(header["format"])
        if header["kind"] != kind:
            raise ModelError(f"holds a {header['kind']}, not a {kind}")
        arrays = {name: _map(mapping, start, place) for name, place in header["arrays"].items()}
        yield Stored(kind, header["settings"], arrays)


def _map_file(file: BinaryIO) -> MappedFile:
    mapping = MappedFile(file.fileno(), 0, access=mmap.ACCESS_READ)
    mapping.path, mapping.state = os.path.realpath(file.name), file_state(file.fileno())
    mapping.descriptor = os.dup(file.fileno())
    weakref.finalize(mapping, os.close, mapping.descriptor)
    return mapping


def _map_again(path: str, state: tuple[int, ...]) -> MappedFile:
    with file_errors(path):
        _check_unchanged(path, state)
        with open(path, "rb") as file:
            return _map_file(file)


def _check_unchanged(path: str, state: tuple[int, ...]) -> None:
    advice = (
        "since it was loaded, and a pickle only refers to it: "
        "keep the file in place, or save the model and load it again"
    )
    if not os.path.isfile(path):
        raise MissingFileError(f"{path} has gone {advice}")
    if file_state(path) != state:
        raise ModelError(f"{path} has changed {advice}")


def _map(mapping: mmap.mmap, start: int, place: dict[str, Any]) -> NDArray[Any]:
    offset, shape = start + place["offset"], place["shape"]
    if place["type"] not in _TYPES or offset % _ALIGNMENT or min(shape, default=0) < 0:
        raise ValueError("an array's description is wrong")
    if not shape or 0 in shape[1:]:  # `len` would count items that are not there
        raise ValueError("an array's shape is wrong")
    return np.frombuffer(mapping, place["type"], math.prod(shape), offset).reshape(shape)
