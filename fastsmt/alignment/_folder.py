"""An aligner on disk: a folder with one file, which a save replaces in one step."""

import contextlib
import os
import zlib
from collections.abc import Iterator

from _fastsmt.support.errors import FileError, MissingFileError, ModelError
from fastsmt._support.array_file import (
    Stored,
    is_array_file,
    open_array_file,
    serialize,
    write_array_file,
)
from fastsmt._support.checks import PathLike
from fastsmt._support.files import check_writable, file_errors, folder_name, is_partial_name

KIND = "aligner"
FILE_NAME = "aligner.bin"


def check_destination(path: PathLike) -> None:
    """Refuse a place that cannot be written, or that holds something other than an aligner."""
    folder = folder_name(path)
    check_writable(folder)
    if not os.path.isdir(folder) or is_array_file(os.path.join(folder, FILE_NAME)):
        return
    with file_errors(folder):
        others = [name for name in os.listdir(folder) if not is_partial_name(name, FILE_NAME)]
    if others:
        raise FileError(
            f"{folder} is not a fastsmt aligner, and holds {min(others)}: "
            "name a new or empty folder"
        )


def write_folder(path: PathLike, stored: Stored) -> None:
    """Save into a place that has passed `check_destination`."""
    with file_errors(path):
        os.makedirs(path, exist_ok=True)
    settings = {**stored.settings, "crc32": _checksum(stored)}
    write_array_file(os.path.join(path, FILE_NAME), stored._replace(settings=settings))


@contextlib.contextmanager
def open_folder(path: PathLike) -> Iterator[Stored]:
    """Map and verify a saved aligner. Build it inside the block, so that errors name the file."""
    file = os.path.join(folder_name(path), FILE_NAME)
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
