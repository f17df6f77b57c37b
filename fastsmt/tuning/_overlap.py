"""Tuning data that also occurs in the training data."""

import warnings
from typing import TYPE_CHECKING

from _fastsmt.support.errors import InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.model import Model

if TYPE_CHECKING:
    from fastsmt.tuning._model import TuningSet

_HARMLESS_OVERLAP = 0.01  # short sentences recur by chance


def warn_if_trained_on(model: Model, tuning_set: "TuningSet") -> None:
    """Warn if tuning pairs are in the corpus that the model has kept, if it has one."""
    for feature in model._features:
        if feature.kind == "corpus":
            tokens = tuning_set._replace(
                sources=model._tokenize(tuning_set.sources),
                references=list(map(model._tokenize_target, tuning_set.references)),
            )
            warn_of_overlap(tokens, feature.part.source, feature.part.target)


def warn_of_overlap(tuning_set: "TuningSet", source: Lines, target: Lines) -> None:
    """Warn if tuning pairs are also among these training pairs, raw or tokenised alike."""
    wanted = set(tuning_set.sources)
    seen = {(line, target[index]) for index, line in enumerate(source) if line in wanted}
    overlap = sum(
        any((line, reference) in seen for reference in references)
        for line, *references in zip(tuning_set.sources, *tuning_set.references, strict=True)
    )
    share = overlap / len(tuning_set.sources)
    if share > _HARMLESS_OVERLAP:
        warnings.warn(
            f"{share:.0%} of the tuning pairs also occur in the training data, "
            "which spoils the weights: tune on other sentences",
            InputWarning,
            stacklevel=2,
        )
