"""WER and PER, and what they share with TER."""

import re
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.edits import (
    BagDistance,
    EditDistance,
    ErrorRateFormula,
    LevenshteinDistance,
    count_edits,
)
from _fastsmt.text.lines import Lines
from fastsmt.metrics._metric import Metric

_RUN_OF_SPACE = re.compile(r"\s\s+")


class ErrorRate(Metric):
    """Edits for every 100 reference words. Lower is better, and a score can pass 100.

    Counts: the edits to the nearest reference, and the mean length of the sentence's references,
    which need not be a whole number.
    """

    distance: ClassVar[type[EditDistance]]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._present_by_sentence = np.ascontiguousarray(self.present.T)

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        present = self._present_by_sentence
        return count_edits(self.distance(), hypotheses, sentences, self.references, present)

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {"tok": self.tokenizer}


class Wer(ErrorRate):
    """Word error rate: the fewest insertions, deletions and substitutions, as jiwer counts them.

    Case counts unless `lowercase` is set. The default tokeniser, `none`, splits as jiwer does: at
    a space or any two white space characters, but not at a lone tab or no-break space. If the
    references have no words at all, each hypothesis word adds 100.

    Several references are treated as in TER: the edits to the nearest, over their mean length.
    """

    name = "wer"
    label = "WER"
    distance: ClassVar[type[EditDistance]] = LevenshteinDistance
    formula = sentence_formula = ErrorRateFormula()

    def split(self, lines: Lines) -> Lines:
        if self.tokenizer != "none":
            return super().split(lines)
        return Lines.from_strings(_RUN_OF_SPACE.sub(" ", line).strip() for line in lines)


class Per(Wer):
    """Position-independent error rate: WER with the order of the words left free.

    The edits are the length of the longer sentence, less the words that the two have in common.
    All else is as in WER, which it never exceeds.
    """

    name = "per"
    label = "PER"
    distance = BagDistance


class Ser(Wer):
    """Sentence error rate: how many of 100 lines differ from all their references.

    For a word list, that is the share of wrong words. Lines are split as in WER.
    Counts: whether the line is wrong, and 1.
    """

    name = "ser"
    label = "SER"

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        edits = super().count_tokens(hypotheses, sentences)[:, 0]
        return np.column_stack([edits > 0, np.ones(len(edits))])
