"""The features beyond Moses's standard ones, a file for each, and the table of all kinds."""

from fastsmt.decoding._api import STANDARD_FEATURES, Feature
from fastsmt.model._features import (
    _counts,
    _length_ratio,
    _letter_count,
    _letter_match,
    _neural,
    _omissions,
    _operations,
    _significance,
    _word_classes,
)
from fastsmt.model._features._further import FurtherFeature
from fastsmt.model._features._sparse import Sparse

# A model has them in this order.
FURTHER_FEATURES: tuple[type[FurtherFeature], ...] = (
    _operations.Operations,
    _word_classes.WordClasses,
    _counts.PairCounts,
    _length_ratio.LengthRatio,
    _significance.Significance,
    _letter_count.LetterCount,
    _letter_match.LetterMatch,
    _omissions.Omissions,
    _neural.Neural,
)

_ALL: tuple[type[Feature], ...] = (*STANDARD_FEATURES, *FURTHER_FEATURES, Sparse)
FEATURES = {each.kind: each for each in _ALL}
