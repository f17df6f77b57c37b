"""The work folder of a training run, from which an interrupted run is picked up.

It is a store whose manifest lists the finished stages, beside a fingerprint of the input and the
recipe. Saving the model then only gives their data files a second name.
"""

import atexit
import contextlib
import hashlib
import os
import shutil
import tempfile
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from _fastsmt.support.errors import Error, FileError, InputWarning
from fastsmt._store._api import DataFile, Part, Storable, Store, files_of, load_part, save_part
from fastsmt._support._api import (
    SCRATCH_PREFIX,
    PathLike,
    check_writable,
    file_errors,
    folder_name,
    tell,
)
from fastsmt.model._api import UNFINISHED, ModelFolder

_MANIFEST = "stages.json"
_PASSING = SCRATCH_PREFIX, ".nfs"  # a file that is deleted while open keeps such a name on NFS


class Checkpoints:
    """The stages of one run. Without an `output`, they go to the disk only to be mapped from it."""

    def __init__(self, output: PathLike | None, temp_dir: PathLike | None) -> None:
        self._output = None if output is None else os.path.abspath(folder_name(output))
        self._temp_dir = None if temp_dir is None else os.path.abspath(folder_name(temp_dir))
        if output is not None:
            ModelFolder(output).check()
        if self._temp_dir is not None:
            check_writable(self._temp_dir)
        self.can_resume = output is not None
        self._changing = threading.RLock()  # stages finish on several threads
        self._store: Store | None = None
        self._made: list[str] = []  # folders, from the innermost
        self._lock = contextlib.ExitStack()
        self._fingerprint = ""
        self._stages: dict[str, Any] = {}  # each one's data file, by name, or its JSON values
        self._files: dict[str, DataFile] = {}

    def __enter__(self) -> "Checkpoints":
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        """Leave nothing behind, but for the finished stages of a run that can be picked up."""
        keeps = failure and self.can_resume and self._stages
        with self._lock:
            if self._store is not None:
                _tidy(self._store, everything=not keeps)
        if self._store is not None and not keeps:
            _remove(os.getpid(), self._store.folder, self._made)

    def folder(self) -> str:
        """The work folder, which is made and locked on first use."""
        return self._open().folder

    def resume(self, fingerprint: Callable[[], str]) -> None:
        """Take up the stages of an earlier run, if it had this input and this recipe."""
        if not self.can_resume:
            return
        self._fingerprint, store = fingerprint(), self._open()
        with contextlib.suppress(Error), store.reading() as manifest:  # none, or a damaged one
            if manifest["fingerprint"] == self._fingerprint:
                self._stages, self._files = dict(manifest["stages"]), files_of(manifest)
                tell(f"Picking up an interrupted run, which finished: {', '.join(self._stages)}")
            else:
                message = "the input or settings have changed since a run was interrupted"
                warnings.warn(f"{message}: starting again", InputWarning, stacklevel=2)
        _tidy(store, everything=not self._stages)

    def find_part(self, name: str, part_type: type[Part]) -> Part | None:
        """What a stage learned, unless it is not finished, or has been damaged since."""
        with contextlib.suppress(Error, LookupError, TypeError):
            return self.load_part(name, part_type)
        return None

    def load_part(self, name: str, part_type: type[Part]) -> Part:
        file = self._files[self._stages[name]]
        return load_part(self.folder(), file, part_type)

    def keep_part(self, name: str, part: Storable) -> None:
        file = save_part(self.folder(), part)
        self._commit(name, file.name, {file.name: file})

    def find_facts(self, name: str) -> Any:
        """The JSON values that a stage learned, or None."""
        return self._stages.get(name)

    def keep_facts(self, name: str, facts: Any) -> None:
        if self.can_resume:
            self._commit(name, facts, {})

    def leave_to(self, owner: object) -> None:
        """Keep the files for as long as the unsaved model that is mapped from them."""
        if self._store is not None and self._stages:
            weakref.finalize(owner, _release, os.getpid(), self._store.folder, self._made)
            _tidy(self._store, everything=False)
            self._store = None

    def _commit(self, name: str, entry: Any, files: dict[str, DataFile]) -> None:
        with self._changing:
            stages, files = self._stages | {name: entry}, self._files | files
            self._open().commit(
                {"fingerprint": self._fingerprint, "stages": stages}, files.values()
            )
            self._stages, self._files = stages, files

    def _open(self) -> Store:
        with self._changing:
            self._store = self._store or self._claim(Store(self._make_folder(), _MANIFEST))
            return self._store

    def _make_folder(self) -> str:
        parent = self._temp_dir or self._output or tempfile.gettempdir()
        self._made = list(_missing_folders(parent))
        with file_errors(parent):
            os.makedirs(parent, exist_ok=True)
            if self._output is None:
                return tempfile.mkdtemp(prefix="fastsmt-", dir=parent)
            digits = hashlib.sha256(os.fsencode(os.path.realpath(self._output))).hexdigest()[:16]
            path = os.path.join(parent, f"fastsmt-{digits}" if self._temp_dir else UNFINISHED)
            os.makedirs(path, exist_ok=True)
            return path

    def _claim(self, store: Store) -> Store:
        for name in sorted(os.listdir(store.folder)):
            if not (store.is_ours(name) or name.startswith((_MANIFEST, *_PASSING))):
                raise FileError(f"{store.folder} holds {name}, which training did not put there")
        if not self._lock.enter_context(store.locked(wait=False)):
            raise FileError(f"another run is training {self._output}: wait for it to end")
        return store


def _missing_folders(path: str) -> Iterator[str]:
    while not os.path.lexists(path):
        yield path
        path = os.path.dirname(path)


def _tidy(store: Store, *, everything: bool) -> None:
    """Delete all but the finished stages, or those too."""
    with contextlib.suppress(OSError):
        for name in os.listdir(store.folder):
            if name.startswith(_PASSING) or (everything and name == _MANIFEST):
                with contextlib.suppress(OSError):
                    os.unlink(os.path.join(store.folder, name))
    store.remove_unlisted()


def _release(process: int, folder: str, parents: list[str]) -> None:
    """Called as a model goes, which is just before its files are unmapped."""
    _remove(process, folder, parents)
    if os.path.exists(folder):  # as on Windows
        atexit.register(_remove, process, folder, parents)


def _remove(process: int, folder: str, parents: list[str]) -> None:
    if os.getpid() == process:  # and not a fork of it
        shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):  # a model is in it
            for parent in parents:
                os.rmdir(parent)
