"""chrF and chrF++ as metrics."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.chrf import ChrfFormula, count_chrf
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer, check_number
from fastsmt.metrics._metric import MAX_ORDER, Metric

_LARGEST_BETA = 1e6


@dataclass(eq=False, repr=False, kw_only=True)
class Chrf(Metric):
    """The F-score of character n-grams, against whichever reference suits each sentence best.

    It takes text as it is, whatever the tokeniser. The options are sacrebleu's:

    - `char_order` and `word_order`: the longest n-grams of characters (6) and of words (0).
    - `beta`: how many times as much recall weighs as precision (2).
    - `whitespace`: count white space as characters.
    - `eps_smoothing`: average the F-scores of all n-gram lengths, as chrF++.py and NLTK do,
      rather than the precisions and recalls of the lengths that both sides have.

    Counts: for each length, of characters and then of words, the n-grams in the hypothesis, in
    the reference, and in both.
    """

    name = "chrf"
    label = "chrF2"
    default_word_order: ClassVar[int] = 0
    formula: ChrfFormula = field(init=False)

    char_order: int = 6
    word_order: int | None = None
    beta: float = 2
    whitespace: bool = False
    eps_smoothing: bool = False

    def __post_init__(self) -> None:
        if self.word_order is None:
            self.word_order = self.default_word_order
        check_integer("char_order", self.char_order, 0, MAX_ORDER)
        check_integer("word_order", self.word_order, 0, MAX_ORDER)
        if not self.char_order and not self.word_order:
            raise InputError("char_order and word_order cannot both be 0")
        self.beta = check_number("beta", self.beta, 0, _LARGEST_BETA)
        self.label = f"chrF{self.beta:g}{'+' * self.word_order}"
        self.formula = self.sentence_formula = ChrfFormula(
            char_order=self.char_order,
            word_order=self.word_order,
            beta=self.beta,
            eps_smoothing=self.eps_smoothing,
        )
        super().__post_init__()

    def split(self, lines: Lines) -> Lines:
        return lines

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        return count_chrf(hypotheses, sentences, self.references, self.formula, self.whitespace)

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {
            "eff": "no" if self.eps_smoothing else "yes",
            "nc": str(self.char_order),
            "nw": str(self.word_order),
            "space": "yes" if self.whitespace else "no",
        }


class ChrfPlusPlus(Chrf):
    """chrF with single words and pairs of words too: `word_order` is 2."""

    name = "chrf++"
    label = "chrF2++"
    default_word_order = 2
