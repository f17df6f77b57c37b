"""A model on disk: a store whose manifest is model.json, and a text file of corrections."""

import contextlib
import dataclasses
import json
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from _fastsmt.support.errors import Error, InputWarning, MissingFileError, ModelError
from fastsmt._store._api import (
    DataFile,
    Storable,
    Store,
    check_format_version,
    files_of,
    load_part,
    reading_saved,
    save_part,
)
from fastsmt._support._api import PathLike, is_partial_name
from fastsmt.model._corrections import Corrections, Entry, Pair, format_entries, parse_entries
from fastsmt.model._manifest import MODEL_FORMAT, ManifestReader, format_of, write_manifest
from fastsmt.model._parts import Parts

CORRECTIONS = "fastsmt-corrections.tsv"
UNFINISHED = "unfinished"  # the subfolder where training keeps its stages; saving leaves it alone

_FORMAT_KEY = "fastsmt_format"  # comes first, and tells our model.json from other programs'


class ModelFolder(Store):
    def __init__(self, path: PathLike) -> None:
        super().__init__(path, "model.json")

    def check(self) -> None:
        """Refuse a place that cannot be written, or that holds something other than a model."""
        self.check_destination("model", f'"{_FORMAT_KEY}"'.encode(), self._is_beside_the_store)

    def read(self) -> Parts:
        """Map the model, checking the sizes of its files."""
        while True:
            with self.reading() as manifest:
                try:
                    reader = self._reader(manifest)
                    parts, listed = reader.parts(), reader.listed_corrections()
                    break
                except (ModelError, MissingFileError):
                    with self.reading() as latest:  # a save may just have deleted the files
                        if json.dumps(latest) == json.dumps(manifest):
                            raise
        return dataclasses.replace(parts, corrections=self._with_written(listed))

    def files(self) -> list[DataFile]:
        with self.reading() as manifest:
            return list(files_of(manifest).values())

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Take turns with the other writers. The two `write` methods are for this block."""
        self.check()
        with self.locked():
            self.remove_unlisted()  # what a killed save left may fill the room that this one needs
            try:
                yield
            finally:
                self.remove_unlisted()

    def write_corrections(self, corrections: Corrections) -> Corrections:
        """Merge them with the folder's, and return the result. Do this before `write_parts`."""
        merged = corrections.merged_into(self._with_written(self._listed_corrections()).saved)
        if list(merged.saved) != self._written():
            self.replace(CORRECTIONS, [format_entries(merged.saved)])
        return merged

    def write_parts(self, parts: Parts, link_from: str | None = None) -> None:
        """Replace the model, but for its corrections. Files in `link_from` need not be copied."""
        files = []

        def save(part: Storable) -> str:
            files.append(save_part(self.folder, part, link_from))
            return files[-1].name

        self.commit({_FORMAT_KEY: format_of(parts), **write_manifest(parts, save)}, files)

    @contextlib.contextmanager
    def reading(self) -> Iterator[dict[str, Any]]:
        folder = self.folder
        if not os.path.exists(folder):
            raise MissingFileError(f"{folder}: no such model; `fastsmt train` makes one")
        if not os.path.isdir(folder):
            raise ModelError(
                f"{folder} is a file, and a model is a folder; `fastsmt import` reads a moses.ini"
            )
        if not os.path.isfile(self.manifest) and self._is_beside_the_store(UNFINISHED):
            raise MissingFileError(
                f"{folder} holds no model yet: its training was interrupted, or is still running; "
                "run the same `fastsmt train` command again to pick it up"
            )
        if not os.path.isfile(self.manifest):
            raise MissingFileError(
                f"{self.manifest} is missing: {folder} is not a finished fastsmt model"
            )
        with super().reading() as manifest:
            if _FORMAT_KEY not in manifest:
                raise ModelError("damaged, or not written by fastsmt")
            check_format_version(manifest[_FORMAT_KEY], MODEL_FORMAT)
            yield manifest

    def _reader(self, manifest: Mapping[str, Any]) -> ManifestReader:
        files = files_of(manifest)
        return ManifestReader(
            manifest, lambda name, kind: load_part(self.folder, files[name], kind)
        )

    def _written(self) -> list[Entry]:
        if not os.path.lexists(path := os.path.join(self.folder, CORRECTIONS)):
            return []
        with reading_saved(path), open(path, "rb") as file:
            return parse_entries(file.read())

    def _with_written(self, listed: list[Pair]) -> Corrections:
        written = self._written()
        return (
            Corrections(tuple(listed)).merged_into(written)
            if listed
            else Corrections(tuple(written))
        )

    def _listed_corrections(self) -> list[Pair]:
        """Those that model.json lists, which would go with it. A damaged model can be replaced."""
        with contextlib.suppress(Error), self.reading() as manifest:
            try:
                return self._reader(manifest).listed_corrections()
            except ModelError as error:
                message = f"the old model's corrections cannot be read ({error})"
                warnings.warn(message, InputWarning, stacklevel=2)
        return []

    def _is_beside_the_store(self, name: str) -> bool:
        if name == UNFINISHED:
            return os.path.isdir(os.path.join(self.folder, name))
        return name == CORRECTIONS or is_partial_name(name, CORRECTIONS)
