"""Scores of a corpus and of its sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_threads
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._registry import METRICS, prepare_metric
from fastsmt.metrics._spellings import warn_if_spelled_apart
from fastsmt.metrics._unspaced import warn_if_unspaced
from fastsmt.text._api import (
    References,
    TextSource,
    check_same_lines,
    read_lines,
    read_references,
    source_name,
)


@dataclass(frozen=True)
class Score:
    """The verdict of the `metric` of that name. `str` gives it as one line.

    `score` is on a scale of 100, except NIST's. `signature` lists the settings that it depends on,
    and `counts` are the sums that it was worked out from.
    """

    metric: str
    score: float
    signature: str
    counts: tuple[float, ...]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def score(
    hypotheses: TextSource,
    references: References,
    *,
    metric: str = "bleu",
    tokenizer: str | None = None,
    lowercase: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    **options: Any,
) -> Score:
    """Score `hypotheses`, a path or a list of sentences, against their references.

    `references` is a path or a list of sentences, or a list of those with one for each reference.
    `metric` is "bleu", "chrf", "chrf++", "ter", "wer", "per" or "nist". `tokenizer` is "13a",
    "intl", "zh", "char" or "none"; None is the metric's usual one. `lowercase` ignores case.

    `options` are the metric's own, with sacrebleu's names and meanings:

    - BLEU: `max_ngram_order`, `smooth_method`, `smooth_value`, `effective_order`.
    - chrF: `char_order`, `word_order`, `beta`, `whitespace`, `eps_smoothing`.
    - TER: `normalized`, `no_punct`, `asian_support`, `case_sensitive`.
    """
    options |= {"tokenizer": tokenizer, "lowercase": lowercase}
    prepared, (counts,) = count_systems(
        [hypotheses], references, metric, options, encoding, check_threads(threads)
    )
    return score_corpus(prepared, counts)


def sentence_scores(
    hypotheses: TextSource,
    references: References,
    *,
    metric: str = "bleu",
    tokenizer: str | None = None,
    lowercase: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    **options: Any,
) -> list[Score]:
    """The score of each sentence alone. The arguments are those of `score`."""
    options |= {"tokenizer": tokenizer, "lowercase": lowercase}
    prepared, (counts,) = count_systems(
        [hypotheses], references, metric, options, encoding, check_threads(threads)
    )
    return score_sentences(prepared, counts)


def read_hypotheses(
    source: TextSource, encoding: str | None, default_name: str = "the list of hypotheses"
) -> tuple[str, Lines]:
    """What to call `source` in messages, and its lines, of which there must be some."""
    name = source_name(source, default_name)
    lines = read_lines(source, encoding=encoding)
    if not len(lines):
        raise InputError(f"{name} is empty, so there is nothing to score")
    return name, lines


def read_systems(
    sources: Sequence[TextSource], references: References, encoding: str | None
) -> tuple[list[Lines], list[Lines]]:
    """The lines of each system and of each reference, which must all be as many."""
    first_name, first = read_hypotheses(sources[0], encoding)
    systems = [first]
    for number, source in enumerate(sources[1:], 2):
        name, lines = read_hypotheses(source, encoding, f"system {number}")
        check_same_lines(first_name, first, name, lines)
        systems.append(lines)
    read = read_references(references, len(first), first_name, encoding=encoding, hypotheses=first)
    if read:
        warn_if_spelled_apart(first, read[0])
    return systems, read


def count_systems(
    sources: Sequence[TextSource],
    references: References,
    metric: str,
    options: Mapping[str, Any],
    encoding: str | None,
    threads: int,
) -> tuple[Metric, list[NDArray[np.float64]]]:
    """The metric bound to the references, and each system's rows of counts."""
    check_choice("metric", metric, METRICS)
    systems, read = read_systems(sources, references, encoding)
    prepared = prepare_metric(metric, read, threads=threads, **options)
    warn_if_unspaced(prepared, read[0])
    return prepared, [prepared.count_corpus(lines, threads) for lines in systems]


def score_corpus(metric: Metric, counts: NDArray[np.float64]) -> Score:
    signature = metric.signature(sentence_level=False)
    totals = tuple(counts.sum(axis=0).tolist())
    return _make_score(metric, metric.formula.score_sum(counts), signature, totals)


def score_sentences(metric: Metric, counts: NDArray[np.float64]) -> list[Score]:
    signature = metric.signature(sentence_level=True)
    scores = metric.sentence_formula.score_rows(counts)
    return [
        _make_score(metric, value, signature, tuple(row))
        for value, row in zip(scores.tolist(), counts.tolist(), strict=True)
    ]


def _make_score(metric: Metric, value: float, signature: str, counts: tuple[float, ...]) -> Score:
    text = f"{metric.label} = {value:.2f} {metric.describe(counts)}".rstrip()
    return Score(metric.name, value, signature, counts, text)
