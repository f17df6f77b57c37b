"""Tuning a model's weights on sentences with known translations."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.results import Translations
from _fastsmt.decoding.sparse_feature import TEMPLATES
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.tuning.sparse import SparseRows
from fastsmt._support.checks import (
    PathLike,
    check_choice,
    check_flag,
    check_languages,
    check_threads,
)
from fastsmt._support.cluster import Cluster
from fastsmt._support.plots import check_plotting
from fastsmt._support.progress import showing_progress
from fastsmt.decoding._engine import Engine
from fastsmt.decoding._features import (
    KINDS,
    columns_by_name,
    sparse_weights_of,
    with_sparse_weights,
    with_weights,
)
from fastsmt.decoding._paragraphs import find_paragraphs
from fastsmt.decoding._settings import Request, SearchSettings
from fastsmt.model import Model
from fastsmt.model._spreading import Spreader, spreading
from fastsmt.text import Tokenizer
from fastsmt.text._reader import PairSource, read_lines, read_parallel, source_name
from fastsmt.text._references import References, find_present, read_references, with_gaps
from fastsmt.tuning._loop import TuningResult, tune_weights
from fastsmt.tuning._overlap import warn_if_trained_on
from fastsmt.tuning._plots import plot_rounds
from fastsmt.tuning._pool import NBestLists, Weights
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER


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
    optimizer: str = DEFAULT_OPTIMIZER,
    metric: str = "bleu",
    sparse_features: Iterable[str] | None = None,
    nbest: int = 100,
    max_rounds: int = 25,
    seed: int = 0,
    threads: int | None = None,
    cluster: "Cluster | None" = None,
    encoding: str | None = None,
    languages: tuple[str, str] | None = None,
    plot: PathLike | None = None,
    progress: bool = False,
) -> float:
    """Change the weights of `model` to those that translate `source` best, and return the score.

    `source` and `references` are paths or lists of sentences, as for `fastsmt.score`. Without
    `references`, `source` holds pairs. Each of at most `max_rounds` rounds decodes `nbest`
    hypotheses a sentence, from which `optimizer` (a name, as for `fastsmt.tuning.optimize`) finds
    the weights that are best by `metric`. Nothing is written until you call `model.save`.

    `sparse_features` lists some of "word-pairs", "inserted-words", "dropped-words" and
    "phrase-lengths"; by default the model keeps those that it has. `plot` names a picture of the
    score by round. `languages` chooses the sides of a TMX file (default: as in training).
    `cluster` spreads the decoding, as for `Model.translate_batch`. `progress` shows progress bars,
    on a terminal.
    """
    if not isinstance(model, Model):
        raise ArgumentTypeError(f"model must be a Model, not a {type(model).__name__}")
    if plot is not None:
        check_plotting(plot)
    languages = check_languages(languages) or model._languages
    tuning_set = read_tuning_set(source, references, encoding=encoding, languages=languages)
    warn_if_trained_on(model, tuning_set)
    with showing_progress(check_flag("progress", progress)):
        result = tune_model(
            model,
            tuning_set,
            optimizer=optimizer,
            metric=metric,
            sparse_features=sparse_features,
            nbest=nbest,
            max_rounds=max_rounds,
            seed=seed,
            threads=check_threads(threads),
            cluster=cluster,
        )
    if plot is not None:
        plot_rounds(result, metric, plot)
    return result.score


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
    optimizer: str = DEFAULT_OPTIMIZER,
    metric: str = "bleu",
    sparse_features: Iterable[str] | None = None,
    nbest: int = 100,
    max_rounds: int = 25,
    seed: int,
    threads: int,
    cluster: "Cluster | None" = None,
    scratch: PathLike | None = None,
) -> TuningResult:
    """`tune`, for a set that has been read.

    `scratch` is a folder that the cluster's workers see, for a passing copy of an unsaved model.
    """
    templates, sparse_weights = sparse_weights_of(model._features)
    if sparse_features is not None and (wanted := _templates(sparse_features)) != templates:
        templates, sparse_weights = wanted, {}
    with spreading(model._contents, cluster, scratch) as spreader:
        rounds = _Decoding(model, tuning_set, templates, threads, spreader)
        result = tune_weights(
            rounds.decode,
            rounds.references,
            np.concatenate([feature.weights for feature in rounds.tuned]),
            metric=metric,
            tokenizer="none" if rounds.on_tokens else None,
            optimizer=optimizer,
            sparse_weights=sparse_weights,
            nbest=nbest,
            max_rounds=max_rounds,
            seed=seed,
            threads=threads,
        )
    model._engine = rounds.engine(result.weights, result.sparse_weights)
    model._notes["tuning"] = {
        "sentences": len(tuning_set.sources),
        "optimizer": optimizer,
        "metric": metric,
        "score": round(result.score, 2),
        "rounds": len(result.rounds),
    }
    return result


def _templates(names: Iterable[str]) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise ArgumentTypeError('sparse_features must be a list, such as ["word-pairs"]')
    return sorted({check_choice("a sparse feature", name, TEMPLATES) for name in names})


class _Decoding:
    """Decodes the tuning set with one set of weights after another.

    Hypotheses are scored as finished text, as a user would score them. The exception is text with
    few spaces (Chinese, or a character model), where only the model's own tokens give n-grams.
    """

    def __init__(
        self,
        model: Model,
        tuning_set: TuningSet,
        templates: list[str],
        threads: int,
        spreader: Spreader,
    ) -> None:
        self.model = model
        self.templates = templates
        self.threads = spreader.threads(threads)
        self.spreader = spreader
        self.sources = tuning_set.sources
        self.tuned = [feature for feature in model._features if KINDS[feature.kind].tuned]
        columns = columns_by_name(model._features)
        self.columns = np.r_[tuple(columns[feature.name] for feature in self.tuned)]
        tokenizer = model.target_tokenizer
        tokenized = [
            with_gaps(tokenizer._tokenize_lines(lines, threads), find_present(lines, len(lines)))
            for lines in tuning_set.references
        ]
        words, tokens = tuning_set.references[0].count_tokens(), tokenized[0].count_tokens()
        self.on_tokens = tokenizer.kind == "none" or 2 * words.sum() < tokens.sum()
        self.references = tokenized if self.on_tokens else tuning_set.references

    def engine(self, weights: Weights, sparse_weights: Mapping[str, float]) -> Engine:
        dense = {name: weights[at].tolist() for name, at in columns_by_name(self.tuned).items()}
        features = with_weights(self.model._features, dense)
        return Engine(with_sparse_weights(features, self.templates, sparse_weights))

    def decode(
        self, weights: Weights, nbest: int, sparse_weights: Mapping[str, float]
    ) -> NBestLists:
        work = functools.partial(
            _nbest_lists,
            self.engine(weights, sparse_weights),
            self.model._search,
            Request(nbest, distinct=True, with_features=True),
            self.model.source_tokenizer,
            None if self.on_tokens else self.model.target_tokenizer._detokenize_lines,
            self.columns,
            self.threads,
        )
        chunks = list(self.spreader.map(work, [(self.sources, 0)]))
        sparse = None
        if self.templates:
            events = Corpus.encode(Lines.concatenate(chunk.events for chunk in chunks))
            ones = np.ones(len(events.words), np.float32)
            sparse = SparseRows(events.vocabulary, events.offsets, events.words, ones)
        return NBestLists(
            Lines.concatenate(chunk.text for chunk in chunks),
            np.concatenate([chunk.features for chunk in chunks]),
            np.concatenate([[0], *(np.diff(chunk.offsets) for chunk in chunks)]).cumsum(),
            sparse,
        )


def _nbest_lists(
    engine: Engine,
    search: SearchSettings,
    request: Request,
    tokenizer: Tokenizer,
    detokenize: Callable[[Lines], Lines] | None,
    columns: NDArray[np.intp],
    threads: int,
    lines: Lines,
    first_line: int,
) -> Iterator[Translations]:
    """One round's work, here or on a worker: hypotheses as they are scored, and tuned columns."""

    def finish(translations: Translations, first: int) -> Translations:
        text = detokenize(translations.text) if detokenize else translations.text
        return translations._replace(text=text, features=translations.features[:, columns])

    source = find_paragraphs(lines, tokenizer, engine.source_words)
    return source.decode(engine, search, request, finish, threads)
