"""NIST as a metric."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.nist import NistFormula, NistReferences
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.metrics._metric import Metric

_ORDER = 5


@dataclass(eq=False, repr=False, kw_only=True)
class Nist(Metric):
    """Counts: the length, the references' mean length, 5 sums of matched bits and 5 n-gram totals.

    The bits are not whole numbers. They depend on the references of all the sentences, even in the
    score of one. As in NIST's mteval script, an n-gram may match in any of several references.
    """

    name = "nist"
    label = "NIST"
    formula = sentence_formula = NistFormula(_ORDER)

    tokenizer: str = "13a"

    def __post_init__(self) -> None:
        super().__post_init__()
        present = np.flatnonzero(self.present)
        corpus = Corpus.encode(Lines.concatenate(self.references).take(present))
        self._vocabulary = corpus.vocabulary
        self._ngrams = NistReferences(corpus, _ORDER)
        # [sentence, reference]: its place in the corpus, or -1 if it is missing.
        self._places = np.full(self.present.T.shape, -1, dtype=np.int64)
        self._places.T[self.present] = np.arange(len(corpus))

    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        return self._ngrams.count(
            Corpus.encode(hypotheses, self._vocabulary), self._places[sentences]
        )

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {"tok": self.tokenizer}

    def describe(self, counts: tuple[float, ...]) -> str:
        length, reference_length = counts[:2]
        orders = zip(counts[2 : 2 + _ORDER], counts[2 + _ORDER :], strict=True)
        means = "/".join(f"{bits / total if total else 0:.2f}" for bits, total in orders)
        return f"{means} (hyp_len = {length:.0f} ref_len = {reference_length:.0f})"
