"""An aligner on disk: a store whose one file is replaced in one step."""

import contextlib
import os
import zlib
from collections.abc import Iterator

from _fastsmt.support.errors import MissingFileError, ModelError
from fastsmt._store._api import MAGIC, Store, Stored, open_array_file, serialize
from fastsmt._support._api import PathLike

KIND = "aligner"
FILE_NAME = "aligner.bin"


def check_destination(path: PathLike) -> None:
    """Refuse a place that cannot be written, or that holds something other than an aligner."""
    Store(path, FILE_NAME).check_destination(KIND, MAGIC)


def write_folder(path: PathLike, stored: Stored) -> None:
    """Save into a place that has passed `check_destination`."""
    store, settings = Store(path, FILE_NAME), {**stored.settings, "crc32": _checksum(stored)}
    with store.locked():
        store.replace(FILE_NAME, serialize(stored._replace(settings=settings)))


@contextlib.contextmanager
def open_folder(path: PathLike) -> Iterator[Stored]:
    """Map and verify a saved aligner. Build it inside the block, so that errors name the file."""
    file = Store(path, FILE_NAME).manifest
    if not os.path.isfile(file):
        raise MissingFileError(f"{file} is missing: `fastsmt align --save` makes an aligner")
    with open_array_file(file, KIND) as stored:
        if stored.settings.pop("crc32") != _checksum(stored):
            raise ModelError("its checksum is wrong: it was damaged after it was saved")
        yield stored


def _checksum(stored: Stored) -> int:
    checksum = 0
    for piece in serialize(stored):
        checksum = zlib.crc32(piece, checksum)
    return checksum
