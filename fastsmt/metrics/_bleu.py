"""BLEU as a metric."""

import math

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.bleu import BleuFormula, count_bleu
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_choice, check_integer, check_number
from fastsmt.metrics._metric import MAX_ORDER, Metric

# Each method, with its usual `smooth_value` if it takes one.
SMOOTHING: dict[str, float | None] = {"exp": None, "floor": 0.1, "add-k": 1, "none": None}


class Bleu(Metric):
    """The geometric mean of the n-gram precisions, times a penalty for being too short.

    The options are sacrebleu's:

    - `max_ngram_order`: the longest n-grams (4).
    - `smooth_method`: what stands in for 0 matches. `exp` (the default) takes 1/2, then 1/4 and
      so on, `floor` takes `smooth_value` (0.1), and with `none` the score is 0. `add-k` adds
      `smooth_value` (1) to the matches and the total of every length above 1.
    - `effective_order`: leave out the lengths that the hypothesis is too short to have. The
      default, None, does so for a sentence but not for a corpus.

    Counts: the length, the closest reference's length, the matches of each n-gram length, and
    the totals of each.
    """

    name = "bleu"
    label = "BLEU"
    default_tokenizer = "13a"
    formula: BleuFormula

    def __init__(
        self,
        references: list[Lines],
        *,
        tokenizer: str | None = None,
        lowercase: bool = False,
        threads: int = 1,
        max_ngram_order: int = 4,
        smooth_method: str = "exp",
        smooth_value: float | None = None,
        effective_order: bool | None = None,
    ) -> None:
        self.order = check_integer("max_ngram_order", max_ngram_order, 1, MAX_ORDER)
        self.smooth_method = check_choice("smooth_method", smooth_method, SMOOTHING)
        self.smooth_value = SMOOTHING[smooth_method]
        if self.smooth_value is not None and smooth_value is not None:
            self.smooth_value = check_number("smooth_value", smooth_value, 0)
        self.effective_order = effective_order
        self.formula = self._formula(sentence_level=False)
        self.sentence_formula = self._formula(sentence_level=True)
        super().__init__(references, tokenizer=tokenizer, lowercase=lowercase, threads=threads)

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        return count_bleu(hypotheses, sentences, self.references, self.order)

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        value = "" if self.smooth_value is None else f"[{self.smooth_value:.2f}]"
        return {
            "eff": "yes" if self._is_effective(sentence_level) else "no",
            "tok": self.tokenizer,
            "smooth": self.smooth_method + value,
            **({} if self.order == 4 else {"order": str(self.order)}),
        }

    def describe(self, counts: tuple[float, ...]) -> str:
        length, reference_length = counts[:2]
        precisions = "/".join(f"{value:.1f}" for value in self.formula.precisions(counts))
        ratio = length / reference_length if reference_length else 0.0
        penalty = brevity_penalty(length, reference_length)
        return (
            f"{precisions} (BP = {penalty:.3f} ratio = {ratio:.3f} "
            f"hyp_len = {length:.0f} ref_len = {reference_length:.0f})"
        )

    def _is_effective(self, sentence_level: bool) -> bool:
        return sentence_level if self.effective_order is None else self.effective_order

    def _formula(self, *, sentence_level: bool) -> BleuFormula:
        return BleuFormula(
            order=self.order,
            smooth_method=self.smooth_method,
            smooth_value=self.smooth_value or 0,
            effective_order=self._is_effective(sentence_level),
        )


def brevity_penalty(length: float, reference_length: float) -> float:
    """The factor that the formula applies, for printing."""
    if length >= reference_length:
        return 1.0
    return math.exp(1 - reference_length / length) if length else 0.0
