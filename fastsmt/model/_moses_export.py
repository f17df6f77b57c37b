"""From a model to a Moses system."""

import math
import os
import shutil
import tempfile
import warnings
from collections import Counter
from collections.abc import Sequence

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning
from fastsmt._support._api import (
    PathLike,
    check_flag,
    check_threads,
    check_writable,
    file_errors,
    folder_name,
    open_output,
    temporary,
)
from fastsmt.decoding import Decoder
from fastsmt.decoding._api import Engine, Feature, Reordering, SearchSettings
from fastsmt.model._model import Model


def export_moses(
    model: Decoder, path: PathLike, *, skip_unsupported: bool = False, threads: int | None = None
) -> None:
    """Write `model` as a Moses system into the folder `path`.

    The files are moses.ini, phrase-table.gz, reordering-table.gz and lm.arpa, and any of those
    names are replaced. The system takes and gives tokens: the model's tokenisers are not part of
    it. A feature that Moses cannot load is an error, unless `skip_unsupported`.
    """
    if not isinstance(model, Decoder):
        raise ArgumentTypeError(f"model must be a Model, not a {type(model).__name__}")
    check_flag("skip_unsupported", skip_unsupported)
    folder, threads = folder_name(path), check_threads(threads)
    for table in model._engine.tables:
        table._layout.as_trees(1)  # or it has no list of pairs to write
    if foreign := _foreign_parts(model):
        problem = f"Moses cannot load {', '.join(foreign)}"
        if not skip_unsupported:
            raise InputError(f"{problem}: train with `--recipe moses`, or use --skip-unsupported")
        warnings.warn(f"{problem}: left out, so tune again", InputWarning, stacklevel=2)
    features = [feature for feature in model._features if feature.moses_type]
    check_writable(folder)
    with file_errors(folder):
        os.makedirs(folder, exist_ok=True)
    files = _file_names(features)
    paths = {name: os.path.join(folder, file) for name, file in files.items()}
    _write_tables(features, paths, threads)
    for feature in features:
        if feature.name in paths:
            feature.write_moses_file(paths[feature.name], threads)
    prefix = _path_prefix(folder)
    named = {name: prefix + file for name, file in files.items()}
    with open_output(os.path.join(folder, "moses.ini")) as ini:
        ini.write(_ini(features, model._engine, model._search, named).encode())


def _foreign_parts(model: Decoder) -> list[str]:
    names = [feature.name for feature in model._features if not feature.moses_type]
    if isinstance(model, Model):
        names += ["Fallback0"] * (model._parts.unknown_words is not None)
        names += ["the corrections"] * bool(model.corrections)
    return names


def _write_tables(features: Sequence[Feature], paths: dict[str, str], threads: int) -> None:
    """Moses has one reordering table for all phrase tables. Of two entries it keeps the later."""
    reordering = next((paths[each.name] for each in features if isinstance(each, Reordering)), None)
    tables = [(paths[each.name], table) for each in features for table in each.phrase_tables()]
    if len(tables) == 1 or reordering is None:
        for path, table in tables:
            table.write(path, reordering, threads=threads)
        return
    with (
        tempfile.TemporaryDirectory(dir=os.path.dirname(reordering)) as work,
        temporary(work),
        open_output(reordering, compress=False) as joined,
    ):
        for path, table in reversed(tables):
            own = os.path.join(work, "reordering.gz") if table.reordering_type else None
            table.write(path, own, threads=threads)
            if own:
                with open(own, "rb") as part:
                    shutil.copyfileobj(part, joined)


def _file_names(features: Sequence[Feature]) -> dict[str, str]:
    names, earlier = {}, Counter[str]()
    for feature in features:
        if pattern := feature.moses_file:
            names[feature.name] = pattern.format(earlier[pattern] or "")
            earlier[pattern] += 1
    return names


def _path_prefix(folder: str) -> str:
    """The absolute path, unless moses.ini has no way to spell it."""
    prefix = os.path.join(os.path.abspath(folder), "")
    if prefix.isprintable() and " " not in prefix and "#" not in prefix:
        return prefix
    warnings.warn(
        f"moses.ini cannot hold a path with a space or `#`, so its paths are relative: "
        f"run Moses from {folder}",
        InputWarning,
        stacklevel=3,
    )
    return ""


def _ini(
    features: Sequence[Feature], engine: Engine, search: SearchSettings, paths: dict[str, str]
) -> str:
    early = any(feature.options().get("early") for feature in features)
    sections: dict[str, Sequence[object]] = {
        "input-factors": [0],
        "mapping": [f"{number} T {number}" for number in range(len(engine.tables))],
        "distortion-limit": [search.distortion_limit],
        "max-phrase-length": [search.max_phrase_length],
        "stack": [search.beam],
        "beam-threshold": [math.exp(-search.threshold)] * (search.threshold != math.inf),
        "drop-unknown": [1] * search.drop_unknown,
        "early-distortion-cost": [1] * early,
        "feature": [_feature_line(each, engine, paths.get(each.name)) for each in features],
        "weight": [f"{each.name}= {' '.join(map(str, each.weights))}" for each in features],
    }
    return "\n".join(
        f"[{name}]\n" + "".join(f"{line}\n" for line in lines)
        for name, lines in sections.items()
        if lines
    )


def _feature_line(feature: Feature, engine: Engine, path: str | None) -> str:
    words = [f"{feature.moses_type} name={feature.name}", *feature.moses_arguments(engine.summary)]
    return " ".join(words if path is None else [*words, f"path={path}"])
