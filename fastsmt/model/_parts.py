"""All that there is to a model."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from fastsmt.decoding._api import Feature, SearchSettings
from fastsmt.model._corpus import StoredAligner, TrainingText
from fastsmt.model._corrections import Corrections
from fastsmt.model._recipe import Recipe
from fastsmt.text import Tokenizer
from fastsmt.translation._api import Memory, StandIns


class Learner(NamedTuple):
    """What it takes to train on corrections as the corpus was trained on."""

    aligner: StoredAligner
    recipe: Recipe  # only its settings for extraction, smoothing and n-grams count
    training_pairs: int


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Parts:
    source: Tokenizer
    target: Tokenizer
    features: tuple[Feature, ...]  # only what is scored in the search
    search: SearchSettings
    unknown_words: StandIns | None = None
    learner: Learner | None = None
    corpus: TrainingText | None = None
    memory: Memory | None = None  # the training sentences' translations
    corrections: Corrections = dataclasses.field(default_factory=Corrections)
    # JSON values. They hold no times or paths, so that equal input gives equal bytes.
    notes: Mapping[str, Any] = dataclasses.field(default_factory=dict)
