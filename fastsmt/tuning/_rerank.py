"""New features for the hypotheses of an n-best file, and their order under new scores.

`--mbr` picks by minimum Bayes risk: the hypothesis that agrees most with the rest of its list. Each
is given a probability in proportion to `exp(scale * score)`, and then scored by BLEU+1 against the
list's expected n-gram counts and length (DeNero et al. 2009), in time linear in the list's size.
Words are split at spaces. `--mbr-scale X` sets the scale, 1 by default: 0 counts all hypotheses
alike, and a large one gives the plain best. Choose it on tuning data.
"""

import math

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError
from fastsmt._support._api import PathLike
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import score_lines
from fastsmt.model._api import Entry
from fastsmt.text._api import check_same_length, read_lines, source_name
from fastsmt.tuning._nbest_file import NBestFile
from fastsmt.tuning._nbest_weights import arrange_weights
from fastsmt.tuning._pool import run_numbers

_LARGEST = float(np.finfo(np.float32).max)
# Stands for the log of 0, which an ARPA file may hold and no weight could be multiplied by.
_IMPOSSIBLE = -1e6


def add_language_model(nbest: NBestFile, model: LanguageModel, threads: int) -> NBestFile:
    """With each hypothesis's natural log probability as a further feature."""
    scores = score_lines(model._table, nbest.text, threads)[:, :1] * math.log(10)
    return nbest.with_feature("RerankLM", np.nan_to_num(scores, neginf=_IMPOSSIBLE))


def add_scores(nbest: NBestFile, path: PathLike, encoding: str | None) -> NBestFile:
    """With a file's numbers, a line for each hypothesis, as a further feature."""
    name, lines = source_name(path), read_lines(path, encoding=encoding)
    check_same_length(nbest.name, len(nbest.text), name, len(lines))
    width = len(lines[0].split()) or 1
    values: list[float] = []
    for number, line in enumerate(lines, 1):
        try:
            row = list(map(float, line.split()))
        except ValueError:
            row = []
        if len(row) != width or not sum(map(abs, row)) <= _LARGEST:
            raise InputError(
                f"{name}, line {number}: expected {width} finite number{'s' * (width != 1)}, "
                f"not {line[:60]!r}"
            )
        values += row
    return nbest.with_feature("Scores", np.reshape(values, (-1, width)))


def model_scores(nbest: NBestFile, given: dict[str, list[Entry]] | None) -> NDArray[np.float64]:
    """Each hypothesis's score under the weights `given`, or without any, the file's total."""
    if given is None:
        if (absent := np.isnan(nbest.totals)).any():
            raise InputError(
                f"{nbest.name}, line {absent.argmax() + 1}: there is no total; give --weights"
            )
        return nbest.totals
    if missing := [name for name in nbest.columns if name not in given and "_" not in name]:
        raise InputError(
            f"there is no weight for {', '.join(missing)}; add a line such as `{missing[0]}= 0`, "
            "or tune with `fastsmt nbest optimize`"
        )
    sparse = nbest.sparse
    weights = arrange_weights(given, nbest, list(sparse.names))
    dense_weights, sparse_weights = np.split(weights, [len(nbest.labels)])
    with np.errstate(over="ignore", invalid="ignore"):
        terms = sparse_weights[sparse.ids] * sparse.values
        scores: NDArray[np.float64] = np.einsum("ij,j->i", nbest.features, dense_weights)
        scores += np.bincount(run_numbers(sparse.offsets), terms, len(scores))
    if not np.isfinite(scores).all():
        raise InputError("the weights are so large that scores overflow; scale them down")
    return scores


def rank(offsets: NDArray[np.int64], scores: NDArray[np.float64]) -> NDArray[np.int64]:
    """The rows in a new order, with each sentence's best first. Ties keep their order."""
    return np.lexsort((-scores, run_numbers(offsets)))
