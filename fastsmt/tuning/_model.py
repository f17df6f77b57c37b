"""Tuning a model's weights on sentences with known translations."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.results import Translations
from _fastsmt.decoding.sparse_feature import TEMPLATES
from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.tuning.sparse import SparseRows
from fastsmt._support._api import (
    Cluster,
    PathLike,
    ProgressChoice,
    Workers,
    check_choice,
    check_plotting,
    check_threads,
    connect,
    progress,
    progress_stage,
    showing_progress,
)
from fastsmt.decoding._api import Feature, Request, SearchSettings, columns_by_name, with_weights
from fastsmt.metrics._api import prepare_metric
from fastsmt.model import Model
from fastsmt.model._api import Block, Sparse, map_blocks
from fastsmt.text._api import Choice, Columns, PairSource, References, find_present, with_gaps
from fastsmt.translation._api import Plan, finish, prepare, search
from fastsmt.tuning._loop import TuningResult, tune_weights
from fastsmt.tuning._plots import plot_rounds
from fastsmt.tuning._pool import NBestLists, Weights
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER
from fastsmt.tuning._tuning_set import TuningSet, read_tuning_set, warn_if_trained_on

# For each block, what no weights change: its plan, and the hypotheses that have been finished.
_Kept = dict[int, tuple[Plan, dict[int, str]]]

_NARROWEST_BEAM = 10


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
    columns: Columns | None = None,
    plot: PathLike | None = None,
    progress: ProgressChoice = False,
) -> float:
    """Change the weights of `model` to those that translate `source` best, and return the score.

    `source` and `references` are paths or lists of sentences, as for `fastsmt.score`. Without
    `references`, `source` holds pairs. Each of at most `max_rounds` rounds decodes `nbest`
    hypotheses a sentence, from which `optimizer` (a name, as for `fastsmt.tuning.optimize`) finds
    the weights that are best by `metric`. Nothing is written until you call `model.save`.

    `sparse_features` lists some of "word-pairs", "inserted-words", "dropped-words" and
    "phrase-lengths"; by default the model keeps those that it has. `plot` names a picture of the
    score by round. `languages` chooses the sides of a TMX file (default: as in training), and
    `columns` those of a table. `cluster` spreads the decoding, as for `Model.translate_batch`.
    `progress` is True for bars or a function to call, as for `fastsmt.train`.
    """
    if not isinstance(model, Model):
        raise ArgumentTypeError(f"model must be a Model, not a {type(model).__name__}")
    if plot is not None:
        check_plotting(plot)
    choice = Choice.of(languages, columns).or_languages(model._languages)
    tuning_set = read_tuning_set(
        source, references, encoding=encoding, choice=choice, known=model._vocabularies
    )
    warn_if_trained_on(model, tuning_set)
    with showing_progress(progress), connect(cluster) as workers, progress_stage("tuning"):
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
            workers=workers,
        )
    if plot is not None:
        plot_rounds(result, metric, plot)
    return result.score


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
    workers: Workers | None = None,
    thorough: bool = False,
) -> TuningResult:
    """`tune`, for a set that has been read. If it is `thorough`, smaller gains count."""
    sparse = Sparse.among(model._features)
    if sparse_features is not None and (wanted := _templates(sparse_features)) != sparse.templates:
        sparse = Sparse(templates=wanted, event_weights={})
    with workers.shared(model) if workers else contextlib.nullcontext(model) as shared:
        rounds = _Decoding(shared, tuning_set, sparse.templates, threads, workers)
        result = tune_weights(
            rounds.decode,
            rounds.references,
            np.concatenate([feature.weights for feature in rounds.tuned]),
            metric=metric,
            tokenizer="none" if rounds.on_tokens else None,
            optimizer=optimizer,
            sparse_weights=sparse.event_weights,
            nbest=nbest,
            max_rounds=max_rounds,
            seed=seed,
            threads=threads,
            thorough=thorough,
            wary=optimizer == DEFAULT_OPTIMIZER and not sparse.templates,
        )
    model._use_features(rounds.reweighted(model._features, result.weights, result.sparse_weights))
    facts = {
        "sentences": len(tuning_set.sources),
        "optimizer": optimizer,
        "metric": metric,
        "score": round(result.score, 2),
        "rounds": len(result.rounds),
    }
    model._add_note("tuning", facts)
    return result


def score_model(model: Model, tuning_set: TuningSet, metric: str, threads: int) -> float:
    """The score as tuning sees it, but negative if a lower one is better."""
    rounds = _Decoding(model, tuning_set, (), threads, None)
    best = rounds.decode(np.concatenate([each.weights for each in rounds.tuned]), 1, {}, False).text
    tokenizer = "none" if rounds.on_tokens else None
    prepared = prepare_metric(
        metric, rounds.references, tokenizer=tokenizer, lowercase=False, threads=threads
    )
    formula = prepared.formula
    return formula.direction * formula.score_sum(prepared.count_corpus(best, threads))


def _templates(names: Iterable[str]) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise ArgumentTypeError('sparse_features must be a list, such as ["word-pairs"]')
    return sorted({check_choice("a sparse feature", name, TEMPLATES) for name in names})


def _narrowed(settings: SearchSettings) -> SearchSettings:
    """A third of the beam finds lists that teach the optimiser as much."""
    return settings.changed(beam=max(settings.beam // 3, min(settings.beam, _NARROWEST_BEAM)))


class _Decoding:
    """Decodes the tuning set with one set of weights after another.

    Hypotheses are scored as finished text, as a user would score them. The exception is text with
    few spaces (Chinese, or a character model), where only the model's own tokens give n-grams.
    """

    def __init__(
        self,
        model: Model,
        tuning_set: TuningSet,
        templates: Sequence[str],
        threads: int,
        workers: Workers | None,
    ) -> None:
        self.model = model
        self.templates = templates
        self.request = Request(model._search, threads, distinct=True, with_features=True).on(
            workers
        )
        self.workers = workers
        self.sources = tuning_set.sources
        self.kept: _Kept = {}
        self.tuned = [feature for feature in model._features if feature.tuned]
        columns = columns_by_name(model._features)
        self.columns = np.r_[tuple(columns[feature.name] for feature in self.tuned)]
        tokenizer = model.target_tokenizer
        tokenized = [
            with_gaps(tokenizer._model_tokens(lines, threads), find_present(lines, len(lines)))
            for lines in tuning_set.references
        ]
        words, tokens = tuning_set.references[0].count_tokens(), tokenized[0].count_tokens()
        self.on_tokens = tokenizer.kind == "none" or 2 * words.sum() < tokens.sum()
        self.references = tokenized if self.on_tokens else tuning_set.references

    def reweighted(
        self, features: Sequence[Feature], weights: Weights, sparse_weights: Mapping[str, float]
    ) -> list[Feature]:
        dense = {name: weights[at].tolist() for name, at in columns_by_name(self.tuned).items()}
        sparse = Sparse(templates=self.templates, event_weights=sparse_weights)
        return sparse.added_to(with_weights(features, dense))

    def decode(
        self, weights: Weights, nbest: int, sparse_weights: Mapping[str, float], narrow: bool
    ) -> NBestLists:
        features = self.reweighted(self.model._features, weights, sparse_weights)
        self.model = self.model._with_features(features)
        settings = _narrowed(self.request.search) if narrow else self.request.search
        request = self.request._replace(nbest=nbest, search=settings)
        work = functools.partial(
            _nbest_lists,
            self.model,
            request,
            self.on_tokens,
            self.columns,
            {} if self.workers else self.kept,
        )
        chunks = []
        with progress("translating", len(self.sources), "sentences") as advance:
            for chunk in map_blocks(work, [(self.sources, 0)], self.workers):
                chunks.append(chunk)
                advance(len(chunk.offsets) - 1)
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
    model: Model,
    request: Request,
    on_tokens: bool,
    columns: NDArray[np.intp],
    kept: _Kept,
    block: Block,
) -> Iterator[Translations]:
    """One round's work, here or on a worker: hypotheses as they are scored, and tuned columns."""
    # A stored translation would hide what the weights do.
    translator = model._translator(request.threads).without_stored()
    lines, first = block
    if first not in kept:
        kept[first] = prepare(translator, lines, threads=request.threads), {}
    plan, seen = kept[first]
    for found in search(translator, plan, request):
        translations = found.translations
        text = translations.text if on_tokens else finish(translator.target, plan, found, seen)
        yield translations._replace(text=text, features=translations.features[:, columns])
