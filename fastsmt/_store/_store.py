"""The one store: a folder of data files, and a manifest that lists them.

Data files are written first, then the manifest is replaced in one step, and only then are the files
that it no longer lists deleted. So a writer that is stopped leaves the old contents or the new.
"""

import contextlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from _fastsmt.support.errors import Error, FileError, ModelError
from fastsmt._store._array_file import reading_saved
from fastsmt._store._data_files import DataFile, is_data_file_name, verify_file
from fastsmt._store._lock import LOCK_NAME, locked_folder
from fastsmt._support._api import (
    PathLike,
    check_writable,
    file_errors,
    folder_name,
    is_partial_name,
    replacing,
    sync_folder,
)


class Store:
    """`manifest` is the name of the file whose replacement commits a change."""

    def __init__(self, folder: PathLike, manifest: str) -> None:
        self.folder, self._manifest_name = folder_name(folder), manifest
        self.manifest = os.path.join(self.folder, manifest)

    @contextlib.contextmanager
    def reading(self) -> Iterator[dict[str, Any]]:
        """Read the manifest. Use it inside the block, so that what is wrong with it names it."""
        with reading_saved(self.manifest):
            with open(self.manifest, "rb") as file:
                contents = json.load(file)
            yield contents

    @contextlib.contextmanager
    def locked(self, *, wait: bool = True) -> Iterator[bool]:
        """Make the folder if need be, and keep other writers out. Yield whether it was free."""
        with file_errors(self.folder):
            os.makedirs(self.folder, exist_ok=True)
        with locked_folder(self.folder, wait=wait) as held:
            yield held

    def commit(self, contents: Mapping[str, Any], files: Iterable[DataFile]) -> None:
        """Replace the manifest with these JSON values, the list of files, and a checksum."""
        listed = {
            file.name: {"kind": file.kind, "size": file.size, "sha256": file.sha256}
            for file in files
        }
        manifest = {**contents, "files": listed}
        text = json.dumps({**manifest, "sha256": _checksum(manifest)}, indent=2, allow_nan=False)
        self.replace(self._manifest_name, [f"{text}\n".encode()])

    def replace(self, name: str, pieces: Iterable[bytes | memoryview]) -> None:
        """Put a whole file on the disk in one step, after all that was written before it."""
        sync_folder(self.folder)
        with replacing(os.path.join(self.folder, name)) as file:
            file.writelines(pieces)
        sync_folder(self.folder)

    def remove_unlisted(self) -> None:
        """Delete our files but those that the manifest lists. The caller holds the lock."""
        with contextlib.suppress(Error, OSError):  # if it cannot be read, any might be needed
            listed = {LOCK_NAME}
            if os.path.lexists(self.manifest):
                with self.reading() as manifest:
                    listed |= set(files_of(manifest))
            for name in set(filter(self.is_ours, os.listdir(self.folder))) - listed:
                with contextlib.suppress(OSError):  # Windows keeps a mapped file until later
                    os.unlink(os.path.join(self.folder, name))

    def verify(self) -> None:
        """Compare every byte with its checksum."""
        with self.reading() as manifest:
            if manifest.pop("sha256") != _checksum(manifest):
                raise ModelError(
                    "its checksum is wrong: it was edited or damaged after it was saved"
                )
            for file in files_of(manifest).values():
                verify_file(self.folder, file)

    def is_ours(self, name: str) -> bool:
        """Whether this is the name of a data file, the lock, or a manifest that is not whole."""
        unfinished = is_partial_name(name, self._manifest_name)
        return name == LOCK_NAME or unfinished or is_data_file_name(name)

    def check_destination(
        self, what: str, signature: bytes, is_spared: Callable[[str], bool] = lambda name: False
    ) -> None:
        """Refuse a place that cannot be written, or that holds something other than a `what`.

        Our manifest has the `signature` near its start. Names that are spared may be there too.
        """
        check_writable(self.folder)
        if not os.path.isdir(self.folder):
            return
        with file_errors(self.folder):
            names = [name for name in sorted(os.listdir(self.folder)) if not is_spared(name)]
            others = [name for name in names if not self.is_ours(name)]
            # A manifest among nothing but our data files is ours, however damaged.
            if not others or (
                others == [self._manifest_name] and any(map(is_data_file_name, names))
            ):
                return
            if os.path.isfile(self.manifest):
                with open(self.manifest, "rb") as file:
                    if signature in file.read(1 << 16):
                        return
        raise FileError(
            f"{self.folder} is not a fastsmt {what}, and holds {others[0]}: "
            "name a new or empty folder"
        )


def files_of(manifest: Mapping[str, Any]) -> dict[str, DataFile]:
    return {name: DataFile(name, **facts) for name, facts in manifest["files"].items()}


def _checksum(manifest: Mapping[str, Any]) -> str:
    import hashlib  # loading has no use for it

    return hashlib.sha256(json.dumps(manifest).encode()).hexdigest()
