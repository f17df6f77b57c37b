"""Several systems' scores, with confidence intervals and p-values."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any

from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import check_choice, check_integer, check_seed, check_threads
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._score import Score, count_systems, score_corpus
from fastsmt.metrics._significance import (
    Floats,
    bootstrap_differences,
    bootstrap_scores,
    confidence_interval,
    p_value,
    randomized_differences,
)
from fastsmt.text._api import References, TextSource

TESTS = {"bootstrap": 1000, "randomization": 10_000}  # with their usual numbers of samples
_MOST_SAMPLES = 10_000_000


@dataclasses.dataclass(frozen=True)
class Comparison(Score):
    """A `Score` with its 95% confidence `interval`, and its `p_value` against the first system.

    The first system's own `p_value` is None.
    """

    interval: tuple[float, float]
    p_value: float | None

    def __str__(self) -> str:
        low, high = self.interval
        verdict = "" if self.p_value is None else f" p = {self.p_value:.4f}"
        return f"{super().__str__()} [{low:.2f}, {high:.2f}]{verdict}"


def compare(
    systems: Iterable[TextSource],
    references: References,
    *,
    metric: str = "bleu",
    test: str = "bootstrap",
    samples: int | None = None,
    seed: int = 0,
    tokenizer: str | None = None,
    lowercase: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    **options: Any,
) -> list[Comparison]:
    """Score each of the `systems`, and test whether it differs from the first.

    A system is a path or a list of sentences. `test` is "bootstrap" (1,000 `samples` unless told)
    or "randomization" (10,000). Both are paired and two-sided. Intervals come from the bootstrap,
    of 1,000 samples if it is not the test.

    The other arguments are those of `score`.
    """
    check_choice("test", test, TESTS)
    seed = check_seed(seed)
    if isinstance(systems, str | os.PathLike) or not isinstance(systems, Iterable):
        raise ArgumentTypeError("systems must be a list, with a path or a list of sentences each")
    if not (systems := list(systems)):
        raise InputError("there are no systems to compare")
    options |= {"tokenizer": tokenizer, "lowercase": lowercase}
    prepared, counts = count_systems(
        systems, references, metric, options, encoding, check_threads(threads)
    )
    return compare_counts(prepared, counts, test=test, samples=samples, seed=seed)


def compare_counts(
    metric: Metric, systems: Sequence[Floats], *, test: str, samples: int | None, seed: int
) -> list[Comparison]:
    """`compare` for systems that have been counted."""
    if samples is None:
        samples = TESTS[test]
    samples = check_integer("samples", samples, 1, _MOST_SAMPLES)
    sizes = {"bootstrap": TESTS["bootstrap"], test: samples}
    resampled = bootstrap_scores(metric.formula, systems, samples=sizes["bootstrap"], seed=seed)
    if test == "bootstrap":
        chance = bootstrap_differences(resampled)
    else:
        chance = randomized_differences(metric.formula, systems, samples=samples, seed=seed)

    scores = [score_corpus(metric, counts) for counts in systems]
    p_values = [
        p_value(differences, rival.score - scores[0].score)
        for rival, differences in zip(scores[1:], chance, strict=True)
    ]
    settings = "".join(f"|{name}:{size}" for name, size in sizes.items()) + f"|seed:{seed}"
    return [
        Comparison(
            **vars(dataclasses.replace(score, signature=score.signature + settings)),
            interval=confidence_interval(row),
            p_value=p,
        )
        for score, row, p in zip(scores, resampled, [None, *p_values], strict=True)
    ]
