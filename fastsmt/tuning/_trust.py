"""How far a tuning set is to be believed."""

import warnings

import numpy as np

from _fastsmt.support.errors import InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.metrics._api import prepare_metric

_FEWEST_TO_COMPARE, _MOST_COMPARED = 20, 300  # sentences
_LEAST_LEAD = 1.15  # of chrF against the right references, over that against others
_WORTH_OF_THE_START = 40  # sentences
_PLENTY = 400


def are_unrelated(translations: Lines, references: list[Lines]) -> bool:
    """Warn if the references fit other sentences' translations as well as they fit their own."""
    if len(translations) < _FEWEST_TO_COMPARE:
        return False
    chosen = np.arange(0, len(translations), -(-len(translations) // _MOST_COMPARED))
    sample = [each.take(chosen) for each in references]
    chrf = prepare_metric("chrf", sample, tokenizer=None, lowercase=True, threads=1)
    own, others = (
        chrf.formula.score_sum(chrf.count_corpus(translations.take(np.roll(chosen, shift)), 1))
        for shift in (0, len(chosen) // 2)
    )
    if unrelated := own < _LEAST_LEAD * others and len(set(sample[0])) > len(chosen) // 2:
        warnings.warn(
            "the tuning set's references do not look like translations of its sentences, so the "
            "weights are left as they were: check that the lines match",
            InputWarning,
            stacklevel=2,
        )
    return unrelated


def share_to_take(sentences: int) -> float:
    """Of the way from the starting weights to those that fit so many sentences best."""
    return 1.0 if sentences >= _PLENTY else sentences / (sentences + _WORTH_OF_THE_START)
