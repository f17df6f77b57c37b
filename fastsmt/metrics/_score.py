"""Scores of a corpus and of its sentences."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_choice, check_threads
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._registry import METRICS, prepare_metric
from fastsmt.text._reader import References, TextSource, read_lines, read_references, source_name


@dataclass(frozen=True)
class Score:
    """A metric's verdict. `str` gives it as one line.

    `score` is on a scale of 100, `signature` lists the settings that it depends on, and `counts`
    are the sums that it was worked out from.
    """

    metric: str
    score: float
    signature: str
    counts: tuple[float, ...]

    def __str__(self) -> str:
        metric = METRICS[self.metric]
        return f"{metric.label} = {self.score:.2f} {metric.describe(self.counts)}".rstrip()


def score(
    hypotheses: TextSource,
    references: References,
    *,
    metric: str = "bleu",
    tokenizer: str | None = None,
    lowercase: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
) -> Score:
    """Score translations, a path or a list of sentences, against their references.

    `references` is a path or a list of sentences, or a list of those with one for each reference.
    `tokenizer` takes sacrebleu's names; None is the metric's usual one.
    """
    prepared, counts = _count(
        hypotheses, references, metric, tokenizer, lowercase, encoding, check_threads(threads)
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
) -> list[Score]:
    """The score of each sentence alone. The arguments are those of `score`."""
    prepared, counts = _count(
        hypotheses, references, metric, tokenizer, lowercase, encoding, check_threads(threads)
    )
    return score_sentences(prepared, counts)


def read_hypotheses(source: TextSource, encoding: str | None) -> tuple[str, Lines]:
    """What to call `source` in messages, and its lines, of which there must be some."""
    name = source_name(source, "the list of hypotheses")
    lines = read_lines(source, encoding=encoding)
    if not len(lines):
        raise InputError(f"{name} is empty, so there is nothing to score")
    return name, lines


def score_corpus(metric: Metric, counts: NDArray[np.float64]) -> Score:
    signature = metric.signature(sentence_level=False)
    totals = tuple(counts.sum(axis=0).tolist())
    return Score(metric.name, metric.formula.score_sum(counts), signature, totals)


def score_sentences(metric: Metric, counts: NDArray[np.float64]) -> list[Score]:
    signature = metric.signature(sentence_level=True)
    scores = metric.sentence_formula.score_rows(counts)
    return [
        Score(metric.name, value, signature, tuple(row))
        for value, row in zip(scores.tolist(), counts.tolist(), strict=True)
    ]


def _count(
    hypotheses: TextSource,
    references: References,
    metric: str,
    tokenizer: str | None,
    lowercase: bool,
    encoding: str | None,
    threads: int,
) -> tuple[Metric, NDArray[np.float64]]:
    check_choice("metric", metric, METRICS)
    name, lines = read_hypotheses(hypotheses, encoding)
    read = read_references(references, len(lines), name, encoding=encoding)
    prepared = prepare_metric(
        metric, read, tokenizer=tokenizer, lowercase=lowercase, threads=threads
    )
    return prepared, prepared.count_corpus(lines, threads)
