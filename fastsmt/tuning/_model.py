"""Tuning a model's weights on sentences with known translations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.results import Translations
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_threads
from fastsmt.decoding._engine import Engine
from fastsmt.decoding._features import KINDS, columns_by_name, with_weights
from fastsmt.decoding._settings import Request
from fastsmt.model import Model
from fastsmt.text._reader import (
    PairSource,
    References,
    read_lines,
    read_parallel,
    read_references,
    source_name,
)
from fastsmt.tuning._loop import TuningResult, tune_weights
from fastsmt.tuning._pool import NBestLists, Weights


class TuningSet(NamedTuple):
    """Raw sentences and their reference translations."""

    sources: Lines
    references: list[Lines]

    def take(self, indices: NDArray[np.intp]) -> "TuningSet":
        return TuningSet(
            self.sources.take(indices), [lines.take(indices) for lines in self.references]
        )


def tune(
    model: Model,
    source: PairSource,
    references: References | None = None,
    *,
    optimizer: str = "mert",
    metric: str = "bleu",
    nbest: int = 100,
    max_rounds: int = 25,
    seed: int = 0,
    threads: int | None = None,
    encoding: str | None = None,
) -> float:
    """Change the weights of `model` to those that translate `source` best, and return the score.

    `source` and `references` are paths or lists of sentences, as for `fastsmt.score`. Without
    `references`, `source` holds pairs. Each round decodes `nbest` hypotheses a sentence. Nothing
    is written until you call `model.save`.
    """
    if not isinstance(model, Model):
        raise ArgumentTypeError(f"model must be a Model, not a {type(model).__name__}")
    return tune_model(
        model,
        read_tuning_set(source, references, encoding=encoding),
        optimizer=optimizer,
        metric=metric,
        nbest=nbest,
        max_rounds=max_rounds,
        seed=seed,
        threads=check_threads(threads),
    ).score


def read_tuning_set(
    source: PairSource,
    references: References | None,
    *,
    encoding: str | None,
    languages: tuple[str, str] | None = None,
) -> TuningSet:
    """Read the set, and leave out the sentences that are blank or have only blank references."""
    name = source_name(source, "the tuning set")
    if references is None:
        sources, targets = read_parallel(source, encoding=encoding, languages=languages)
        whole = TuningSet(sources, [targets])
    else:
        sources = read_lines(source, encoding=encoding)  # type: ignore[arg-type]
        whole = TuningSet(
            sources, read_references(references, len(sources), name, encoding=encoding)
        )
    reference_lengths = sum(lines.count_tokens() for lines in whole.references)
    usable = np.flatnonzero((sources.count_tokens() > 0) & (reference_lengths > 0))
    if not len(usable):
        raise InputError(f"{name} has no sentence with a translation to tune on")
    return whole.take(usable)


def tune_model(
    model: Model,
    tuning_set: TuningSet,
    *,
    optimizer: str = "mert",
    metric: str = "bleu",
    nbest: int = 100,
    max_rounds: int = 25,
    seed: int,
    threads: int,
) -> TuningResult:
    """`tune`, for a set that has been read."""
    rounds = _Decoding(model, tuning_set, threads)
    result = tune_weights(
        rounds.decode,
        rounds.references,
        np.concatenate([feature.weights for feature in rounds.tuned]),
        metric=metric,
        tokenizer="none" if rounds.on_tokens else None,
        optimizer=optimizer,
        nbest=nbest,
        max_rounds=max_rounds,
        seed=seed,
        threads=threads,
    )
    model.weights = rounds.by_name(result.weights)
    model._notes["tuning"] = {
        "sentences": len(tuning_set.sources),
        "optimizer": optimizer,
        "metric": metric,
        "score": round(result.score, 2),
        "rounds": len(result.rounds),
    }
    return result


class _Decoding:
    """Decodes the tuning set with one set of weights after another.

    Hypotheses are scored as finished text, as a user would score them. The exception is text with
    few spaces (Chinese, or a character model), where only the model's own tokens give n-grams.
    """

    def __init__(self, model: Model, tuning_set: TuningSet, threads: int) -> None:
        self.model = model
        self.threads = threads
        self.tokens = model._tokenize(tuning_set.sources, threads)
        self.tuned = [feature for feature in model._features if KINDS[feature.kind].tuned]
        columns = columns_by_name(model._features)
        self.columns = np.r_[tuple(columns[feature.name] for feature in self.tuned)]
        tokenizer = model.target_tokenizer
        tokenized = [tokenizer._tokenize_lines(lines, threads) for lines in tuning_set.references]
        words, tokens = tuning_set.references[0].count_tokens(), tokenized[0].count_tokens()
        self.on_tokens = tokenizer.kind == "none" or 2 * words.sum() < tokens.sum()
        self.references = tokenized if self.on_tokens else tuning_set.references

    def by_name(self, weights: Weights) -> dict[str, list[float]]:
        return {name: weights[at].tolist() for name, at in columns_by_name(self.tuned).items()}

    def decode(self, weights: Weights, nbest: int) -> NBestLists:
        engine = Engine(with_weights(self.model._features, self.by_name(weights)))
        request = Request(nbest, distinct=True, with_features=True)
        chunks = engine.decode(self.tokens, self.model._search, request, self._finish, self.threads)
        texts, features, sizes = zip(*chunks, strict=True)
        offsets = np.concatenate([[0], *sizes]).cumsum()
        return Lines.concatenate(texts), np.concatenate(features), offsets

    def _finish(self, translations: Translations, first: int) -> NBestLists:
        text = translations.text if self.on_tokens else self.model._finish(translations.text)
        return text, translations.features[:, self.columns], np.diff(translations.offsets)
