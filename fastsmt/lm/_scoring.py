"""Scores of whole sentences, and their sums as perplexity."""

import math
import sys
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.table import NgramTable
from _fastsmt.support.threads import map_in_order, run_chunks
from _fastsmt.text.lines import Lines

_CHUNK = 1024


def score_lines(table: NgramTable, lines: Lines, threads: int) -> NDArray[np.float64]:
    """A row for each line: its log10 probability and tokens, and the same for its unknown words."""
    scores = np.zeros((len(lines), 4))
    run_chunks(partial(table.score_lines, lines, scores), len(lines), _CHUNK, threads)
    return scores


def score_blocks(table: NgramTable, blocks: Iterable[Lines], threads: int) -> list[float]:
    """Each line's log10 probability. A block is read while those before it are scored."""
    scores: list[NDArray[np.float64]] = []

    def chunks() -> Iterator[tuple[Lines, NDArray[np.float64], int, int]]:
        for lines in blocks:
            scores.append(np.zeros((len(lines), 4)))
            for start in range(0, len(lines), _CHUNK):
                yield lines, scores[-1], start, min(start + _CHUNK, len(lines))

    list(map_in_order(lambda chunk: table.score_lines(*chunk), chunks(), threads))
    return [total for rows in scores for total in rows[:, 0].tolist()]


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
