"""Scores of whole sentences, and their sums as perplexity."""

import math
import sys
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.table import NgramTable
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.lines import Lines

_CHUNK = 256


def score_lines(table: NgramTable, lines: Lines, threads: int) -> NDArray[np.float64]:
    """A row for each line: its log10 probability and tokens, and the same for its unknown words."""
    scores = np.zeros((len(lines), 4))
    run_chunks(partial(table.score_lines, lines, scores), len(lines), _CHUNK, threads)
    return scores


class Totals:
    """Running sums over the rows that `score_lines` returns."""

    def __init__(self) -> None:
        self.tokens = self.unknown_tokens = 0
        self._total = self._unknown_total = 0.0

    def add(self, scores: NDArray[np.float64]) -> None:
        total, tokens, unknown_total, unknown_tokens = scores.sum(axis=0).tolist()
        self._total += total
        self._unknown_total += unknown_total
        self.tokens += int(tokens)
        self.unknown_tokens += int(unknown_tokens)

    @property
    def perplexity(self) -> float:
        return _perplexity(self._total, self.tokens)

    @property
    def perplexity_of_known(self) -> float:
        return _perplexity(self._total - self._unknown_total, self.tokens - self.unknown_tokens)


def _perplexity(total: float, tokens: int) -> float:
    exponent = -total / tokens
    return math.inf if exponent > sys.float_info.max_10_exp else math.pow(10, exponent)
