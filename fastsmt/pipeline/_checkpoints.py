"""The work folder of a training run, from which an interrupted run is picked up.

Each finished stage is a model's data file, listed in stages.json beside a fingerprint of the
input and settings. Saving the model then only gives those files a second name.
"""

import contextlib
import hashlib
import json
import os
import shutil
import tempfile
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from _fastsmt.support.errors import Error, FileError, InputWarning
from fastsmt._support.checks import PathLike
from fastsmt._support.files import (
    check_writable,
    file_errors,
    folder_name,
    locked,
    replacing,
)
from fastsmt._support.progress import tell
from fastsmt._support.workspace import SCRATCH_PREFIX
from fastsmt.model._data_files import DataFile, is_data_file_name, load_part, save_part
from fastsmt.model._folder import UNFINISHED, check_destination

Part = TypeVar("Part")

_MARKER = "stages.json"


class Checkpoints:
    """The stages of one run. Without an `output`, they go to the disk only to save memory."""

    def __init__(self, output: PathLike | None, temp_dir: PathLike | None) -> None:
        self._output = None if output is None else os.path.abspath(folder_name(output))
        self._temp_dir = None if temp_dir is None else os.path.abspath(folder_name(temp_dir))
        if output is not None:
            check_destination(output)
        if self._temp_dir is not None:
            check_writable(self._temp_dir)
        self.can_resume = output is not None
        self._changing = threading.RLock()  # stages finish on several threads
        self._path: str | None = None
        self._made: list[str] = []  # folders, from the innermost
        self._lock = contextlib.ExitStack()
        self._fingerprint = ""
        self._stages: dict[str, Any] = {}

    def __enter__(self) -> "Checkpoints":
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        """Leave nothing behind, but for the finished stages of a run that can be picked up."""
        with self._lock:
            if self._path is None:
                return
            if failure and self.can_resume and self._stages:
                self._remove_leftovers(self._path)
            else:
                _remove(self._path, self._made)

    def folder(self) -> str:
        """The work folder, which is made and locked on first use."""
        with self._changing:
            if self._path is None:
                self._path = self._open_folder()
            return self._path

    def resume(self, fingerprint: Callable[[], str]) -> None:
        """Take up the stages of an earlier run, if it had this input and these settings."""
        if not self.can_resume:
            return
        self._fingerprint = fingerprint()
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):  # none, or damaged
            with open(os.path.join(self.folder(), _MARKER), "rb") as file:
                marker = json.load(file)
            if marker["fingerprint"] == self._fingerprint:
                self._stages = dict(marker["stages"])
                tell(f"Picking up an interrupted run, which finished: {', '.join(self._stages)}")
            else:
                message = "the input or settings have changed since a run was interrupted"
                warnings.warn(f"{message}: starting again", InputWarning, stacklevel=2)
        self._remove_leftovers(self.folder())

    def find_part(self, name: str, part_type: type[Part]) -> Part | None:
        """What a stage learned, unless it is not finished, or has been damaged since."""
        with contextlib.suppress(Error, LookupError, TypeError):
            return self.load_part(name, part_type)
        return None

    def load_part(self, name: str, part_type: type[Part]) -> Part:
        file = DataFile(**self._stages[name]["file"])
        part: Part = load_part(self.folder(), file, part_type)
        return part

    def keep_part(self, name: str, part: object) -> None:
        self._note(name, {"file": save_part(self.folder(), part)._asdict()})

    def find_facts(self, name: str) -> Any:
        """The JSON values that a stage learned, or None."""
        return self._stages.get(name, {}).get("facts")

    def keep_facts(self, name: str, facts: Any) -> None:
        if self.can_resume:
            self._note(name, {"facts": facts})

    def leave_to(self, owner: object) -> None:
        """Keep the files for as long as the unsaved model that is mapped from them."""
        if self._path is not None and self._stages:
            weakref.finalize(owner, _remove_if_ours, os.getpid(), self._path, self._made)
            self._remove_leftovers(self._path)
            self._path = None

    def _note(self, name: str, entry: dict[str, Any]) -> None:
        with self._changing:
            marker = {"fingerprint": self._fingerprint, "stages": self._stages | {name: entry}}
            with replacing(os.path.join(self.folder(), _MARKER)) as file:
                file.write(json.dumps(marker).encode())
            self._stages[name] = entry

    def _open_folder(self) -> str:
        parent = self._temp_dir or self._output or tempfile.gettempdir()
        self._made = list(_missing_folders(parent))
        with file_errors(parent):
            os.makedirs(parent, exist_ok=True)
            if self._output is None:
                return tempfile.mkdtemp(prefix="fastsmt-", dir=parent)
            digits = hashlib.sha256(os.fsencode(os.path.realpath(self._output))).hexdigest()[:16]
            path = os.path.join(parent, f"fastsmt-{digits}" if self._temp_dir else UNFINISHED)
            os.makedirs(path, exist_ok=True)
            if others := [name for name in sorted(os.listdir(path)) if not _is_ours(name)]:
                raise FileError(f"{path} holds {others[0]}, which training did not put there")
        if self._lock.enter_context(locked(path, wait=False)) is False:
            raise FileError(f"another run is training {self._output}: wait for it to end")
        return path

    def _remove_leftovers(self, folder: str) -> None:
        wanted = {_MARKER} if self._stages else set()
        for entry in self._stages.values():
            with contextlib.suppress(LookupError, TypeError):
                wanted.add(entry["file"]["name"])
        with contextlib.suppress(OSError):
            for path in (os.path.join(folder, name) for name in set(os.listdir(folder)) - wanted):
                shutil.rmtree(path) if os.path.isdir(path) else os.unlink(path)


def _is_ours(name: str) -> bool:
    # A file that is deleted while open keeps a name on NFS.
    return name.startswith((_MARKER, SCRATCH_PREFIX, ".nfs")) or is_data_file_name(name)


def _missing_folders(path: str) -> Iterator[str]:
    while not os.path.lexists(path):
        yield path
        path = os.path.dirname(path)


def _remove(folder: str, parents: list[str]) -> None:
    with contextlib.suppress(OSError):
        os.unlink(os.path.join(folder, _MARKER))  # first, so that it never lists what has gone
    shutil.rmtree(folder, ignore_errors=True)
    with contextlib.suppress(OSError):  # a model is in it
        for parent in parents:
            os.rmdir(parent)


def _remove_if_ours(process: int, folder: str, parents: list[str]) -> None:
    if os.getpid() == process:  # and not a fork of it
        _remove(folder, parents)
