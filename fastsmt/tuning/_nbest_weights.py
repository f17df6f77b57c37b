"""Weights for an n-best file, read and written as in moses.ini.

A vector of weights has one for each dense column, and then one for each sparse name.
"""

import os
from collections.abc import Iterator, Sequence

import numpy as np

from _fastsmt.support.errors import InputError
from fastsmt._support._api import PathLike
from fastsmt.model._api import Entry, read_weights
from fastsmt.text._api import read_lines, source_name
from fastsmt.tuning._nbest_file import NBestFile
from fastsmt.tuning._pool import Weights

# Moses has a weight for this feature, but leaves it out of n-best lists.
_UNPRINTED = "UnknownWordPenalty"


def read_weight_file(path: PathLike, encoding: str | None) -> dict[str, list[Entry]]:
    """The weights in a file of `Name= values` lines, or those of a moses.ini.

    There, as in Moses, [weight] overrules the sparse weights that [weight-file] leads to.
    """
    entries, section = [], "[weight]"
    sparse: dict[str, list[Entry]] = {}
    for entry in _read_entries(path, encoding):
        if entry.text.startswith("[") and entry.text.endswith("]"):
            section = entry.text
        elif section == "[weight]":
            entries.append(entry)
        elif section == "[weight-file]":
            sparse |= _read_sparse_weights(entry.path(), encoding)
    if not entries:
        raise InputError(f"{source_name(path)} has no weights: expected lines such as `LM0= 0.5`")
    return sparse | read_weights(entries)


def _read_sparse_weights(path: str, encoding: str | None) -> dict[str, list[Entry]]:
    weights = {}
    for entry in _read_entries(path, encoding):
        name, *values = entry.words()
        if len(values) != 1:
            raise entry.error("expected a sparse feature's name, a space and its weight")
        weights[name.text] = values
    return weights


def _read_entries(path: PathLike, encoding: str | None) -> Iterator[Entry]:
    """The lines that are not blank, without comments. A sparse feature's name may have a `#`."""
    for number, line in enumerate(read_lines(path, encoding=encoding), 1):
        if text := f" {line}".replace("\t", " ").partition(" #")[0].strip(" "):
            yield Entry(text, f"{source_name(path)}, line {number}", os.path.dirname(path))


def weight_columns(nbest: NBestFile, sparse_names: Sequence[str]) -> dict[str, list[int]]:
    """Where each feature's weights stand in a vector."""
    sparse = {name: [column] for column, name in enumerate(sparse_names, len(nbest.labels))}
    return sparse | nbest.columns


def arrange_weights(
    given: dict[str, list[Entry]], nbest: NBestFile, sparse_names: Sequence[str]
) -> Weights:
    """`given` as a vector, with 0 for the features that it leaves out."""
    columns = weight_columns(nbest, sparse_names)
    weights = np.zeros(len(nbest.labels) + len(sparse_names))
    for name, values in given.items():
        if name in columns:
            if len(values) != len(columns[name]):
                raise values[0].error(
                    f"{name} needs a weight for each of its values in {nbest.name}: "
                    f"{len(columns[name])}, not {len(values)}"
                )
            weights[columns[name]] = [value.number() for value in values]
        elif "_" not in name and not name.startswith(_UNPRINTED):
            values[0].warn(f"{name} is ignored, since {nbest.name} has no such feature")
    return weights


def infer_weights(nbest: NBestFile, sparse_names: Sequence[str]) -> Weights:
    """The dense weights that best explain the file's totals, or else equal ones."""
    width = len(nbest.labels) - nbest.added
    weights = np.zeros(len(nbest.labels) + len(sparse_names))
    if not np.isnan(nbest.totals).any():
        rows = np.column_stack([nbest.features[:, :width], nbest.totals])
        # Only differences within a sentence count, which cancels most of what is not printed.
        rows -= rows[nbest.offsets[:-1]].repeat(np.diff(nbest.offsets), axis=0)
        products = rows.T @ rows
        weights[:width] = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1], rcond=1e-10)[0]
    if not weights.any():
        weights[:width] = 1 / max(width, 1)
    return weights


def format_weights(weights: Weights, nbest: NBestFile, sparse_names: Sequence[str]) -> str:
    """A line for each dense feature, and for each sparse one whose weight is not 0."""
    groups = [(name, weights[columns].tolist()) for name, columns in nbest.columns.items()]
    sparse = zip(sparse_names, weights[len(nbest.labels) :].tolist(), strict=True)
    groups += [(name, [weight]) for name, weight in sparse if weight]
    return "".join(f"{name}= {' '.join(map(repr, values))}\n" for name, values in groups)
