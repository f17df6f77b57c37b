"""A model on disk: data files, and the model.json that lists them.

Data files are written first, then model.json is replaced in one step, and only then are the files
that it no longer lists deleted. So a save that is stopped leaves the old model or the new one.
"""

import contextlib
import dataclasses
import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from _fastsmt.support.errors import Error, FileError, MissingFileError, ModelError
from fastsmt._support.array_file import FORMAT_VERSION, check_format_version, reading_saved
from fastsmt._support.checks import PathLike, check_choice
from fastsmt._support.files import (
    check_writable,
    file_errors,
    folder_name,
    is_partial_name,
    locked,
    replacing,
    sync_folder,
)
from fastsmt.decoding._features import KINDS, Feature
from fastsmt.decoding._settings import SearchSettings
from fastsmt.model._data_files import DataFile, is_data_file_name, load_part, save_part, verify_file
from fastsmt.text import Tokenizer

MANIFEST = "model.json"
UNFINISHED = "unfinished"  # the subfolder where training keeps its stages; saving leaves it alone

_FORMAT_KEY = "fastsmt_format"  # comes first, and tells our model.json from other programs'


class Contents(NamedTuple):
    """All that there is to a model."""

    features: Sequence[Feature]
    search: SearchSettings
    source_tokenizer: Tokenizer
    target_tokenizer: Tokenizer
    notes: Mapping[str, Any]  # JSON; no times or paths, so that equal input gives equal bytes


def write_folder(path: PathLike, contents: Contents, *, link_from: str | None = None) -> None:
    """Save a model, in place of any that is there. Files in `link_from` need not be copied."""
    folder = folder_name(path)
    check_destination(folder)
    with file_errors(folder):
        os.makedirs(folder, exist_ok=True)
    with locked(folder):  # another save would take our new files for leftovers
        _remove_unlisted(folder)  # what a killed save left may fill the room that this one needs
        try:
            manifest = _save_parts(folder, contents, link_from)
            sync_folder(folder)
            manifest["sha256"] = _checksum(manifest)
            with replacing(os.path.join(folder, MANIFEST)) as file:
                file.write(f"{json.dumps(manifest, indent=2, allow_nan=False)}\n".encode())
            sync_folder(folder)
        finally:
            _remove_unlisted(folder)


def read_folder(path: PathLike) -> Contents:
    """Map a saved model, checking the sizes of its files."""
    folder = folder_name(path)
    while True:
        with _open_manifest(folder) as manifest:
            try:
                return _load_parts(folder, manifest)
            except (ModelError, MissingFileError):
                with _open_manifest(folder) as latest:  # a save may just have deleted the files
                    if json.dumps(latest) == json.dumps(manifest):
                        raise


def list_files(path: PathLike) -> list[DataFile]:
    """The data files of a saved model."""
    with _open_manifest(folder_name(path)) as manifest:
        return list(_files(manifest).values())


def verify_folder(path: PathLike) -> None:
    """Compare every byte of a saved model with its checksums."""
    folder = folder_name(path)
    with _open_manifest(folder) as manifest:
        if manifest.pop("sha256") != _checksum(manifest):
            raise ModelError("its checksum is wrong: it was edited or damaged after it was saved")
        for file in _files(manifest).values():
            verify_file(folder, file)


def check_destination(path: PathLike) -> None:
    """Refuse a place that cannot be written, or that holds something other than a model."""
    folder = folder_name(path)
    check_writable(folder)
    if not os.path.isdir(folder):
        return
    with file_errors(folder):
        names = sorted(os.listdir(folder))
        if _is_being_trained(folder):
            names.remove(UNFINISHED)
        others = [name for name in names if not _is_ours(name)]
        # A model.json among nothing but our data files is ours, however damaged.
        if not others or (others == [MANIFEST] and len(names) > 1) or _has_manifest(folder):
            return
    raise FileError(
        f"{folder} is not a fastsmt model, and holds {others[0]}: name a new or empty folder"
    )


def _save_parts(folder: str, contents: Contents, link_from: str | None) -> dict[str, Any]:
    """Write the data files, and return what model.json is to say."""
    files = {}

    def save(part: object) -> str | None:
        if part is None:
            return None
        file = save_part(folder, part, link_from)
        files[file.name] = {"kind": file.kind, "size": file.size, "sha256": file.sha256}
        return file.name

    search = dataclasses.asdict(contents.search)
    return {
        _FORMAT_KEY: FORMAT_VERSION,
        "features": [
            {
                "name": feature.name,
                "kind": feature.kind,
                "weights": [float(weight) for weight in feature.weights],
                "options": dict(feature.options),
                "file": save(feature.part),
            }
            for feature in contents.features
        ],
        "search": {name: None if value == math.inf else value for name, value in search.items()},
        "source_tokenizer": save(contents.source_tokenizer),
        "target_tokenizer": save(contents.target_tokenizer),
        "notes": dict(contents.notes),
        "files": files,
    }


def _remove_unlisted(folder: str) -> None:
    """Delete our files but those of the model that is there, be it the old one or the new."""
    with contextlib.suppress(Error, OSError):  # if model.json cannot be read, any might be needed
        listed = list_files(folder) if os.path.lexists(os.path.join(folder, MANIFEST)) else []
        for name in set(filter(_is_ours, os.listdir(folder))) - {file.name for file in listed}:
            with contextlib.suppress(OSError):  # Windows keeps a mapped file until a later save
                os.unlink(os.path.join(folder, name))


def _load_parts(folder: str, manifest: dict[str, Any]) -> Contents:
    files = _files(manifest)

    def load_feature(entry: dict[str, Any]) -> Feature:
        part_type = KINDS[check_choice("a feature's kind", entry["kind"], KINDS)].part_type
        part = None if part_type is None else load_part(folder, files[entry["file"]], part_type)
        if not re.fullmatch(r"\S+", entry["name"]):
            raise ValueError(f"{entry['name']!r} is not a feature's name")
        weights, options = tuple(entry["weights"]), dict(entry["options"])
        return Feature(entry["name"], entry["kind"], weights, part, options)

    features = [load_feature(entry) for entry in manifest["features"]]
    search = manifest["search"].items()
    return Contents(
        features,
        SearchSettings().changed(
            **{name: math.inf if value is None else value for name, value in search}
        ),
        load_part(folder, files[manifest["source_tokenizer"]], Tokenizer),
        load_part(folder, files[manifest["target_tokenizer"]], Tokenizer),
        dict(manifest["notes"]),
    )


def _files(manifest: dict[str, Any]) -> dict[str, DataFile]:
    return {name: DataFile(name, **facts) for name, facts in manifest["files"].items()}


@contextlib.contextmanager
def _open_manifest(folder: str) -> Iterator[dict[str, Any]]:
    """Read model.json. Use it inside the block, so that what is wrong with it names the file."""
    path = os.path.join(folder, MANIFEST)
    if not os.path.exists(folder):
        raise MissingFileError(f"{folder}: no such model; `fastsmt train` makes one")
    if not os.path.isdir(folder):
        raise ModelError(
            f"{folder} is a file, and a model is a folder; `fastsmt import` reads a moses.ini"
        )
    if not os.path.isfile(path) and _is_being_trained(folder):
        raise MissingFileError(
            f"{folder} holds no model yet: its training was interrupted, or is still running; "
            "run the same `fastsmt train` command again to pick it up"
        )
    if not os.path.isfile(path):
        raise MissingFileError(f"{path} is missing: {folder} is not a finished fastsmt model")
    with reading_saved(path):
        with open(path, "rb") as file:
            manifest = json.load(file)
        if _FORMAT_KEY not in manifest:
            raise ModelError("damaged, or not written by fastsmt")
        check_format_version(manifest[_FORMAT_KEY])
        yield manifest


def _has_manifest(folder: str) -> bool:
    path = os.path.join(folder, MANIFEST)
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return f'"{_FORMAT_KEY}"'.encode() in file.read(1 << 16)


def _is_being_trained(folder: str) -> bool:
    return os.path.isdir(os.path.join(folder, UNFINISHED))


def _is_ours(name: str) -> bool:
    """Whether this is the name of a data file, or of a model.json that was never finished."""
    return is_data_file_name(name) or is_partial_name(name, MANIFEST)


def _checksum(manifest: dict[str, Any]) -> str:
    import hashlib  # loading has no use for it

    return hashlib.sha256(json.dumps(manifest).encode()).hexdigest()
