"""BLEU as a metric."""

import math

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.bleu import BleuFormula, count_bleu
from _fastsmt.text.lines import Lines
from fastsmt.metrics._metric import Metric


class Bleu(Metric):
    """Counts: the length, the closest reference's length, 4 n-gram matches and 4 n-gram totals."""

    name = "bleu"
    label = "BLEU"
    default_tokenizer = "13a"
    formula = BleuFormula()
    sentence_formula = BleuFormula(effective_order=True)

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        return count_bleu(hypotheses, sentences, self.references)

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {"eff": "yes" if sentence_level else "no", "tok": self.tokenizer, "smooth": "exp"}

    @staticmethod
    def describe(counts: tuple[float, ...]) -> str:
        length, reference_length = counts[:2]
        precisions = "/".join(f"{value:.1f}" for value in _precisions(counts[2:6], counts[6:]))
        ratio = length / reference_length if reference_length else 0.0
        penalty = 1.0
        if length < reference_length:
            penalty = math.exp(1 - 1 / ratio) if length else 0.0
        return (
            f"{precisions} (BP = {penalty:.3f} ratio = {ratio:.3f} "
            f"hyp_len = {length:.0f} ref_len = {reference_length:.0f})"
        )


def _precisions(matches: tuple[float, ...], totals: tuple[float, ...]) -> list[float]:
    """Percentages, smoothed as the formula smooths them."""
    precisions, smoothed = [], 1.0
    for matched, total in zip(matches, totals, strict=True):
        if not matched:
            smoothed /= 2
        precisions.append(100 * (matched or smoothed) / total if total and matches[0] else 0.0)
    return precisions
