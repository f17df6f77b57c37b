"""Metrics to tune for where few words are exactly right, and BLEU alone is mostly noise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.blend import BlendFormula
from _fastsmt.text.lines import Lines
from fastsmt.metrics._bleu import Bleu
from fastsmt.metrics._chrf import Chrf
from fastsmt.metrics._metric import Metric


@dataclass(eq=False, repr=False, kw_only=True)
class Blend(Metric):
    """Three quarters of BLEU and one of chrF, less a charge for output that is too long.

    The charge is 10 points for each reference's length beyond 1.07 in tokens or 1.1 in characters.
    """

    name = "bleu+chrf"
    label = "BLEU+chrF"
    # BLEU's weight against chrF's, and the lengths that are free, in tokens and in characters.
    _balance = 3.0, 1.07, 1.1

    tokenizer: str = "13a"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._bleu = Bleu(self.references, tokenizer=self.tokenizer, threads=self.threads)
        self._chrf = Chrf(self.references, threads=self.threads)
        rest = self._chrf.formula, *self._balance
        self.formula = BlendFormula(self._bleu.formula, *rest)
        self.sentence_formula = BlendFormula(self._bleu.sentence_formula, *rest)

    def split(self, lines: Lines) -> Lines:
        return lines

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        parts = self._bleu, self._chrf
        return np.hstack([each.count_tokens(each.split(hypotheses), sentences) for each in parts])

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {"tok": self.tokenizer}


@dataclass(eq=False, repr=False, kw_only=True)
class EvenBlend(Blend):
    """The mean of chrF and BLEU, less 20 points for each reference's length beyond 1.12."""

    name = "chrf+bleu"
    label = "chrF+BLEU"
    _balance = 1.0, 1.12, 1.12
