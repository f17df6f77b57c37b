"""Paired tests of systems against a baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastsmt._support._api import check_choice, check_integer
from fastsmt.compat.sacrebleu._references import Streams, check_list
from fastsmt.compat.sacrebleu.metrics.base import Metric, Signature, mean_and_margin, read_seed
from fastsmt.metrics._api import (
    bootstrap_differences,
    bootstrap_scores,
    p_value,
    randomized_differences,
)

__all__ = ["PairedTest", "Result"]

_USUAL_SAMPLES = {"ar": 10_000, "bs": 1000}


@dataclass(repr=False)
class Result:
    """A system's score, its p-value unless it is the baseline, and perhaps `mean` ± `ci`."""

    score: float
    p_value: float | None = None
    mean: float | None = None
    ci: float | None = None

    def __repr__(self) -> str:
        return ",".join(f"{name}={value}" for name, value in vars(self).items())


class PairedTest:
    """Call it to compare each of `named_systems` with the first.

    `test_type` is `ar` (approximate randomisation) or `bs` (bootstrap). `n_ar_confidence` adds
    intervals from so many samples to `ar`. A count of 0 is the usual one. `n_jobs` is ignored.
    """

    def __init__(
        self,
        named_systems: Sequence[tuple[str, Sequence[str]]],
        metrics: Mapping[str, Metric[Any]],
        references: Streams | None,
        test_type: str = "ar",
        n_samples: int = 0,
        n_ar_confidence: int = -1,
        n_jobs: int = 1,
    ) -> None:
        check_list("named_systems", named_systems)
        self.named_systems = named_systems
        self.metrics = metrics
        self.references = references
        self.test_type = check_choice("test_type", test_type, _USUAL_SAMPLES)
        self.n_samples = check_integer("n_samples", n_samples, 0) or _USUAL_SAMPLES[test_type]
        self.n_ar_confidence = n_ar_confidence or _USUAL_SAMPLES["bs"]
        self._seed = read_seed()

    def __call__(self) -> tuple[dict[str, Signature], dict[str, Sequence[str | Result]]]:
        """Each metric's signature, and the columns: `System`, then each metric's results."""
        signatures = {}
        columns: dict[str, Sequence[str | Result]] = {
            "System": [name for name, _ in self.named_systems]
        }
        for metric in self.metrics.values():
            counts = [metric._count(lines, self.references) for _, lines in self.named_systems]
            name = metric._aggregate_and_compute(counts[0]).name
            columns[name] = self._test(metric, counts)
            signatures[name] = self._sign(metric)
        return signatures, columns

    def _test(self, metric: Metric[Any], counts: list[NDArray[np.float64]]) -> list[Result]:
        formula, seed = metric._formula(), self._seed
        if self.test_type == "bs":
            resampled = bootstrap_scores(formula, counts, samples=self.n_samples, seed=seed)
            chance = bootstrap_differences(resampled)
        else:
            chance = randomized_differences(formula, counts, samples=self.n_samples, seed=seed)
            samples = max(self.n_ar_confidence, 0)
            resampled = bootstrap_scores(formula, counts, samples=samples, seed=seed)
        results = [Result(formula.score_sum(rows)) for rows in counts]
        for result, differences in zip(results[1:], chance, strict=True):
            result.p_value = p_value(differences, result.score - results[0].score, count_ties=False)
        if resampled.size:
            for result, scores in zip(results, resampled, strict=True):
                result.mean, result.ci = mean_and_margin(scores)
        return results

    def _sign(self, metric: Metric[Any]) -> Signature:
        signature = metric.get_signature()
        signature.update("seed", str(self._seed).lower())
        if self.n_ar_confidence > 0:
            signature.update("bs", self.n_ar_confidence)
        signature.update(self.test_type, self.n_samples)
        return signature
