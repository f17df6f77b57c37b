"""Sentence scores added up into perplexity."""

import math
import sys

import numpy as np
from numpy.typing import NDArray


class Totals:
    """Running sums over the rows that `NgramTable.score_lines` returns."""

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
