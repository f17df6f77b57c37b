"""BLEU as a metric."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.bleu import BleuFormula, count_bleu
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_integer, check_number
from fastsmt.metrics._metric import MAX_ORDER, Metric

# Each method, with its usual `smooth_value` if it takes one.
SMOOTHING: dict[str, float | None] = {"exp": None, "floor": 0.1, "add-k": 1, "none": None}


@dataclass(eq=False, repr=False, kw_only=True)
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
    formula: BleuFormula = field(init=False)

    tokenizer: str = "13a"
    max_ngram_order: int = 4
    smooth_method: str = "exp"
    smooth_value: float | None = None
    effective_order: bool | None = None

    def __post_init__(self) -> None:
        options = self.max_ngram_order, self.smooth_method, self.smooth_value
        self.formula = bleu_formula(*options, self._is_effective(sentence_level=False))
        self.sentence_formula = bleu_formula(*options, self._is_effective(sentence_level=True))
        super().__post_init__()

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        return count_bleu(hypotheses, sentences, self.references, self.max_ngram_order)

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {
            "eff": "yes" if self._is_effective(sentence_level) else "no",
            "tok": self.tokenizer,
            "smooth": smoothing_label(self.smooth_method, self.smooth_value),
            **({} if self.max_ngram_order == 4 else {"order": str(self.max_ngram_order)}),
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


def bleu_formula(order: int, method: str, value: float | None, effective: bool) -> BleuFormula:
    """The formula for these options of `Bleu`, which are checked."""
    return BleuFormula(
        order=check_integer("max_ngram_order", order, 1, MAX_ORDER),
        smooth_method=check_choice("smooth_method", method, SMOOTHING),
        smooth_value=smoothing_value(method, value),
        effective_order=effective,
    )


def smoothing_value(method: str, value: float | None) -> float:
    """`value`, or without one, the method's usual one. It is 0 if the method takes none."""
    if value is None or SMOOTHING[method] is None:
        return SMOOTHING[method] or 0
    check_number("smooth_value", value, 0)
    return value


def smoothing_label(method: str, value: float | None) -> str:
    """As a signature gives it: `exp`, or `floor[0.10]`."""
    if SMOOTHING[method] is None:
        return method
    return f"{method}[{float(smoothing_value(method, value)):.2f}]"


def brevity_penalty(length: float, reference_length: float) -> float:
    """The factor that the formula applies, for printing."""
    if length >= reference_length:
        return 1.0
    return math.exp(1 - reference_length / length) if length else 0.0
