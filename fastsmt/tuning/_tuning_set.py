"""The sentences that a model is tuned on."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.model import Model
from fastsmt.text._api import (
    Choice,
    KnownText,
    PairSource,
    References,
    join_ranges,
    read_lines,
    read_pairs,
    read_references,
    source_name,
    warn_of_slip,
)

_HARMLESS_OVERLAP = 0.01  # short sentences recur by chance


class TuningSet(NamedTuple):
    """Raw sentences and their reference translations."""

    sources: Lines
    references: list[Lines]

    def take(self, indices: NDArray[np.intp]) -> "TuningSet":
        return TuningSet(
            self.sources.take(indices), [lines.take(indices) for lines in self.references]
        )

    def evenly(self, most: int) -> "TuningSet":
        """No more than `most` sentences, from all over."""
        return self.take(np.arange(0, len(self.sources), -(-len(self.sources) // most)))


def read_tuning_set(
    source: PairSource,
    references: References | None,
    *,
    encoding: str | None,
    choice: Choice | None = None,
    known: KnownText | None = None,
) -> TuningSet:
    """Read the set, and leave out the sentences that are blank or have only blank references."""
    name = source_name(source, "the tuning set")
    choice = choice or Choice()
    if references is None:
        sides: tuple[Lines, ...] = read_pairs(source, None, encoding, choice, known).sides
    else:
        choice.check_no_columns()
        sources = read_lines(source, encoding=encoding)  # type: ignore[arg-type]
        read = read_references(
            references, len(sources), name, encoding=encoding, hypotheses=sources
        )
        warn_of_slip(sources, read[0], f"{name} and its references")
        sides = (sources, *read)
    sources, *translations = join_ranges(sides, name)
    whole = TuningSet(sources, translations)
    reference_lengths = sum(lines.count_tokens() for lines in whole.references)
    usable = np.flatnonzero((sources.count_tokens() > 0) & (reference_lengths > 0))
    if not len(usable):
        raise InputError(f"{name} has no sentence with a translation to tune on")
    return whole.take(usable)


def warn_if_trained_on(model: Model, tuning_set: TuningSet) -> None:
    """Warn if tuning pairs are in the corpus that the model has kept, if it has one."""
    if (corpus := model._parts.corpus) is not None:
        tokens = TuningSet(
            model.source_tokenizer._model_tokens(tuning_set.sources),
            list(map(model.target_tokenizer._model_tokens, tuning_set.references)),
        )
        warn_of_overlap(tokens, corpus.source, corpus.target)


def warn_of_overlap(tuning_set: TuningSet, source: Lines, target: Lines) -> None:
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
