"""From a model to a Moses system."""

import math
import os
import shutil
import tempfile
import warnings
from collections.abc import Sequence

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning
from fastsmt._support.checks import PathLike, check_flag, check_threads
from fastsmt._support.files import check_writable, file_errors, folder_name, open_output
from fastsmt._support.interrupts import temporary
from fastsmt.decoding import Decoder
from fastsmt.decoding._features import DEFAULT_TABLE_LIMIT, KINDS, Feature, phrase_tables_of
from fastsmt.decoding._settings import SearchSettings
from fastsmt.model._moses_features import TYPES
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._suffix_array import NO_LIST_OF_PAIRS, SuffixArrayTable

_TYPE_OF_KIND = {feature_type.kind: name for name, feature_type in reversed(TYPES.items())}
_FILES = {
    "phrase-table": "phrase-table{}.gz",
    "reordering": "reordering-table.gz",
    "lm": "lm{}.arpa",
}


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
    folder, threads, features = folder_name(path), check_threads(threads), model._features
    if any(isinstance(table, SuffixArrayTable) for table in phrase_tables_of(features)):
        raise InputError(NO_LIST_OF_PAIRS)
    features = tuple(feature for feature in features if KINDS[feature.kind].translates)
    if foreign := [feature.name for feature in features if feature.kind not in _TYPE_OF_KIND]:
        problem = f"Moses cannot load {', '.join(foreign)}"
        if not skip_unsupported:
            raise InputError(f"{problem}: train with `--recipe moses`, or use --skip-unsupported")
        warnings.warn(f"{problem}: left out, so tune again", InputWarning, stacklevel=2)
        features = tuple(feature for feature in features if feature.name not in foreign)
    check_writable(folder)
    with file_errors(folder):
        os.makedirs(folder, exist_ok=True)
    files = _file_names(features)
    paths = {name: os.path.join(folder, file) for name, file in files.items()}
    _write_tables(features, paths, threads)
    for feature in features:
        if feature.kind == "lm":
            feature.part.save(paths[feature.name], threads=threads)
    prefix = _path_prefix(folder)
    text = _ini(features, model._search, {name: prefix + file for name, file in files.items()})
    with open_output(os.path.join(folder, "moses.ini")) as ini:
        ini.write(text.encode())


def _write_tables(features: Sequence[Feature], paths: dict[str, str], threads: int) -> None:
    """Moses has one reordering table for all phrase tables. Of two entries it keeps the later."""
    reordering = next((paths[each.name] for each in features if each.kind == "reordering"), None)
    tables = [feature for feature in features if feature.kind == "phrase-table"]
    if len(tables) == 1 or reordering is None:
        for table in tables:
            table.part.write(paths[table.name], reordering, threads=threads)
        return
    with (
        tempfile.TemporaryDirectory(dir=os.path.dirname(reordering)) as work,
        temporary(work),
        open_output(reordering, compress=False) as joined,
    ):
        for table in reversed(tables):
            own = os.path.join(work, "reordering.gz") if table.part.reordering_type else None
            table.part.write(paths[table.name], own, threads=threads)
            if own:
                with open(own, "rb") as part:
                    shutil.copyfileobj(part, joined)


def _file_names(features: Sequence[Feature]) -> dict[str, str]:
    return {
        feature.name: pattern.format(number or "")
        for kind, pattern in _FILES.items()
        for number, feature in enumerate(each for each in features if each.kind == kind)
    }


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


def _ini(features: Sequence[Feature], search: SearchSettings, paths: dict[str, str]) -> str:
    table = phrase_tables_of(features)[0]
    early = any(feature.options.get("early") for feature in features)
    sections: dict[str, Sequence[object]] = {
        "input-factors": [0],
        "mapping": [f"{number} T {number}" for number in range(len(phrase_tables_of(features)))],
        "distortion-limit": [search.distortion_limit],
        "max-phrase-length": [search.max_phrase_length],
        "stack": [search.beam],
        "beam-threshold": [math.exp(-search.threshold)] * (search.threshold != math.inf),
        "drop-unknown": [1] * search.drop_unknown,
        "early-distortion-cost": [1] * early,
        "feature": [_feature_line(each, table, paths.get(each.name)) for each in features],
        "weight": [f"{each.name}= {' '.join(map(str, each.weights))}" for each in features],
    }
    return "\n".join(
        f"[{name}]\n" + "".join(f"{line}\n" for line in lines)
        for name, lines in sections.items()
        if lines
    )


def _feature_line(feature: Feature, table: PhraseTable, path: str | None) -> str:
    line = f"{_TYPE_OF_KIND[feature.kind]} name={feature.name}"
    if feature.kind == "phrase-table":
        line += f" table-limit={feature.options.get('limit', DEFAULT_TABLE_LIMIT)}"
    elif feature.kind == "reordering":
        line += f" type=wbe-{table.reordering_type}-allff"
    elif feature.kind == "lm":
        line += f" factor=0 order={feature.part.order}"
    if feature.kind in ("phrase-table", "reordering"):
        line += f" num-features={len(feature.weights)} input-factor=0 output-factor=0"
    return line if path is None else f"{line} path={path}"
