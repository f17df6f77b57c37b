"""What BLEU, CHRF and TER have in common."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer
from fastsmt.compat.sacrebleu._references import Streams, check_list, pack_references
from fastsmt.compat.sacrebleu.version import __version__
from fastsmt.metrics._api import Metric as BoundMetric
from fastsmt.metrics._api import bootstrap_scores, confidence_interval
from fastsmt.text._api import check_same_length

__all__ = ["Metric", "Score", "Signature"]

_VARIES = -1  # as `num_refs`


class Score:
    """A named number on a scale of 100."""

    def __init__(self, name: str, score: float) -> None:
        self.name = name
        self.score = score
        self._mean = self._ci = -1.0  # of the bootstrap, if there was one
        self._verbose = ""

    def format(
        self, width: int = 2, score_only: bool = False, signature: str = "", is_json: bool = False
    ) -> str:
        """The score to `width` decimal places: alone, as JSON, or as a line of text."""
        number, mean, margin = (
            f"{value:.{width}f}" for value in (self.score, self._mean, self._ci)
        )
        interval = f"μ = {mean} ± {margin}" if self._mean > 0 else ""
        shown = f"{number} ({interval})" if interval else number
        if score_only:
            return shown
        if not is_json:
            label = f"{self.name}|{signature}" if signature else self.name
            return f"{label} = {shown} {self._verbose}".rstrip()
        record = {"name": self.name, "score": float(number), "signature": signature}
        if interval:
            record.update(
                confidence_mean=float(mean), confidence_var=float(margin), confidence=interval
            )
        if self._verbose:
            record["verbose_score"] = self._verbose
        record.update(field.partition(":")[::2] for field in signature.split("|") if field)
        return json.dumps(record, indent=1, ensure_ascii=False)

    def estimate_ci(self, scores: Sequence["Score"]) -> None:
        """Print, from now on, the mean and the 95% interval of these bootstrap scores."""
        self._mean, self._ci = mean_and_margin(np.array([each.score for each in scores]))

    def __repr__(self) -> str:
        return self.format()


class Signature:
    """The settings that a score depends on, from the attributes of its metric."""

    def __init__(self, args: dict[str, Any]) -> None:
        if "num_refs" not in args:
            raise InputError("the signature counts the references, so score something first")
        self._abbr = {"version": "v", "nrefs": "#", "seed": "rs", "case": "c", "eff": "e"}
        self.info: dict[str, Any] = {
            "version": __version__,
            "nrefs": "var" if args["num_refs"] < 0 else args["num_refs"],
            "bs": args.get("n_bootstrap"),
            "ar": None,
            "seed": args.get("seed"),
        }

    def update(self, key: str, value: object) -> None:
        """Add or change a setting."""
        self.info[key] = value

    def format(self, short: bool = False) -> str:
        """`name:value` for each setting, with the version last."""
        names = self._abbr if short else {}
        settings = sorted(self.info.items(), key=lambda setting: setting[0] == "version")
        return "|".join(
            f"{names.get(key, key)}:{('no', 'yes')[value] if isinstance(value, bool) else value}"
            for key, value in settings
            if value is not None
        )

    def __repr__(self) -> str:
        return self.format()


ScoreType = TypeVar("ScoreType", bound=Score)


class Metric(ABC, Generic[ScoreType]):
    """A metric's settings, and perhaps references prepared once for many calls.

    It works on the calling thread alone, and several threads may use it at once.
    """

    _SIGNATURE_TYPE = Signature

    def __init__(self, references: Streams | None) -> None:
        self.n_bootstrap: int | None = None
        self.seed: str | None = None
        self._cache = None if references is None else self._bind(references)

    def corpus_score(
        self, hypotheses: Sequence[str], references: Streams | None, n_bootstrap: int = 1
    ) -> ScoreType:
        """Score a corpus, against the cached references if `references` is None.

        With `n_bootstrap` above 1, the score prints a confidence interval from so many samples.
        """
        counts = self._count(hypotheses, references)
        score = self._aggregate_and_compute(counts)
        if n_bootstrap > 1:
            samples, seed = check_integer("n_bootstrap", n_bootstrap, 2), read_seed()
            [scores] = bootstrap_scores(self._formula(), [counts], samples=samples, seed=seed)
            score._mean, score._ci = mean_and_margin(scores)
            self.n_bootstrap, self.seed = samples, str(seed).lower()
        return score

    def sentence_score(self, hypothesis: str, references: Sequence[str | None]) -> ScoreType:
        """Score one sentence."""
        check_list("references", references)
        return self._compute_score_from_stats(self._count_sentence(hypothesis, references))

    def get_signature(self) -> Signature:
        """The settings, with the number of references in the latest call."""
        return self._SIGNATURE_TYPE(vars(self))

    @abstractmethod
    def _prepare(self, references: list[Lines]) -> BoundMetric:
        """Our metric with these settings."""

    @abstractmethod
    def _formula(self) -> Formula:
        """Our formula with these settings."""

    # The next three are private in sacrebleu too, but other projects call them by these names.

    @abstractmethod
    def _compute_score_from_stats(self, stats: ArrayLike) -> ScoreType:
        """The score of one row of counts."""

    def _aggregate_and_compute(self, stats: ArrayLike) -> ScoreType:
        return self._compute_score_from_stats(np.asarray(stats).sum(axis=0))

    def _extract_corpus_statistics(
        self, hypotheses: Sequence[str], references: Streams | None
    ) -> list[list[float]]:
        return [plain_numbers(row) for row in self._count(hypotheses, references)]

    def _bind(self, streams: Streams) -> BoundMetric:
        metric = self._prepare(pack_references(streams))
        self.num_refs = metric.references_per_sentence() or _VARIES
        return metric

    def _count_sentence(self, hypothesis: str, references: Sequence[str | None]) -> ArrayLike:
        return self._count([hypothesis], [[text] for text in references]).ravel()

    def _count(self, hypotheses: Sequence[str], streams: Streams | None) -> NDArray[np.float64]:
        check_list("hypotheses", hypotheses)
        if streams is not None:
            metric = self._bind(streams)
        elif self._cache is not None:
            metric = self._cache
            self.num_refs = metric.references_per_sentence() or _VARIES
        else:
            raise InputError(f"give references, to this call or to {type(self).__name__}()")
        check_same_length(
            "the list of hypotheses", len(hypotheses), "each reference", metric.sentence_count
        )
        return metric.count_corpus(Lines.from_strings(hypotheses), threads=1)


def plain_numbers(row: ArrayLike) -> list[float]:
    """A row of counts as Python numbers, of which the whole ones are ints."""
    values = np.asarray(row, dtype=np.float64).tolist()
    return [int(value) if value.is_integer() else value for value in values]


def score_row(formula: Formula, row: ArrayLike) -> float:
    """What `formula` makes of one row of counts."""
    return formula.score_rows(np.array([row], dtype=np.float64)).item()


def read_seed() -> int | None:
    """The seed that the environment asks for. None is a fresh one each time."""
    text = os.environ.get("SACREBLEU_SEED", "12345").strip().lower()
    if text == "none":
        return None
    if not text.isdecimal():
        raise InputError(f"SACREBLEU_SEED must be a whole number or None, not {text!r}")
    return int(text)


def mean_and_margin(scores: NDArray[np.float64]) -> tuple[float, float]:
    """The mean of bootstrap scores, and half the width of their 95% interval."""
    low, high = confidence_interval(scores)
    return float(scores.mean()), (high - low) / 2
