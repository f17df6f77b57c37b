"""How far a tuning set is to be believed."""

import warnings

import numpy as np

from _fastsmt.support.errors import InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.metrics._api import prepare_metric
from fastsmt.tuning._tuning_set import TuningSet

_FEWEST_TO_COMPARE, _MOST_COMPARED = 20, 300  # sentences
_LEAST_LEAD = 1.15  # of chrF against the right references, over that against others
_WORTH_OF_THE_START = 40  # sentences
_PLENTY = 400


def are_unrelated(translations: Lines, references: list[Lines]) -> bool:
    """Warn if the references fit other sentences' translations as well as they fit their own."""
    if len(translations) < _FEWEST_TO_COMPARE:
        return False
    translations, references = TuningSet(translations, references).evenly(_MOST_COMPARED)
    chrf = prepare_metric("chrf", references, tokenizer=None, lowercase=True, threads=1)
    count = len(translations)
    shifted = translations.take(np.roll(np.arange(count), count // 2))
    own, others = (
        chrf.formula.score_sum(chrf.count_corpus(each, 1)) for each in (translations, shifted)
    )
    if unrelated := own < _LEAST_LEAD * others and len(set(references[0])) > count // 2:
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
