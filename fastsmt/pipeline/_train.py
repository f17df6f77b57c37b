"""Training from end to end."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import (
    PathLike,
    check_choice,
    check_languages,
    check_seed,
    check_threads,
)
from fastsmt._support.progress import showing_progress
from fastsmt.alignment._links import read_links
from fastsmt.decoding._settings import SearchSettings
from fastsmt.lm import LanguageModel
from fastsmt.model import Model
from fastsmt.model._folder import Contents
from fastsmt.phrases import PhraseTable
from fastsmt.pipeline import _corpus
from fastsmt.pipeline._extras import ExtraSources
from fastsmt.pipeline._recipes import Recipe, choose_recipe
from fastsmt.pipeline._stages import Bitext, Stopwatch, learn_features
from fastsmt.text._reader import PairSource, TextSource, read_parallel, source_name
from fastsmt.text._tokenizer import TOKENIZERS, learn_tokenizer
from fastsmt.tuning._model import TuningSet, read_tuning_set, tune_model

# Held-out pairs are trained on after tuning, unless they are a smaller share than this.
_SHARE_WORTH_RETRAINING = 0.02


def train(
    source: PairSource,
    target: TextSource | None = None,
    *,
    dev: PathLike | Sequence[Any] | None = None,
    mono: TextSource | Iterable[TextSource] = (),
    lm: PathLike | LanguageModel | Iterable[PathLike | LanguageModel] = (),
    extra_corpus: PathLike | Sequence[Any] = (),
    phrase_table: PathLike | PhraseTable | Iterable[PathLike | PhraseTable] = (),
    alignment: PathLike | Iterable[Iterable[tuple[int, int]]] | None = None,
    tokenizer: str | None = None,
    languages: tuple[str, str] | None = None,
    recipe: str = "default",
    features: str | Iterable[str] = (),
    table: str | None = None,
    max_phrase_length: int | None = None,
    tight: bool | None = None,
    reordering_smoothing: str | None = None,
    estimator: str | None = None,
    phrase_smoothing: str | None = None,
    prune: str | None = None,
    lm_order: int | None = None,
    distortion_limit: int | None = None,
    keep_corpus: bool = True,
    tune: bool = True,
    seed: int = 0,
    threads: int | None = None,
    encoding: str | None = None,
    progress: bool = False,
) -> Model:
    """Learn a tuned translator from parallel text.

    `source` and `target` are paths or lists of sentences; without `target`, `source` holds the
    pairs (tab-separated, `|||`, TMX, or a list of tuples).

    - `dev`: sentences to tune on, as `(source, reference, ...)` or one file of pairs. Without it,
      some training pairs are held out. `tune=False` keeps the default weights.
    - `mono` (target-language text), `lm` (a language model), `extra_corpus` (`(source, target)` or
      a file of pairs) and `phrase_table`: each, or each of a list, adds features of its own.
    - `alignment`: your own word links, as a file of `i-j` or one list of (i, j) for each pair.
    - `tokenizer`: "default", "none", "moses" or "char". It is "none" if `alignment` is given.
    - `languages`: source and target codes, for the "moses" tokeniser and for TMX files.
    - `recipe`: "default", or "moses" for the classic system. `features` (such as "-reordering"),
      `max_phrase_length`, `tight`, `reordering_smoothing`, `phrase_smoothing`, `prune` and
      `lm_order` change parts of it.
    - `estimator`: of phrase probabilities: "relative-frequency" (the default), "em" or "em-plain".
    - `table`: "tree" (the default), or "suffix-array" to extract phrase pairs while translating.
    - `distortion_limit`: the longest jump, in words; 0 is monotone.
    - `keep_corpus`: store the training text in the model, for `explain` to quote.
    - `progress`: show progress bars, on a terminal.
    """
    chosen = choose_recipe(
        recipe,
        features,
        table=table,
        max_phrase_length=max_phrase_length,
        tight=tight,
        reordering_smoothing=reordering_smoothing,
        estimator=estimator,
        phrase_smoothing=phrase_smoothing,
        prune=prune,
        lm_order=lm_order,
        keep_corpus=bool(keep_corpus),
    )
    if tokenizer is None:
        tokenizer = "default" if alignment is None else "none"
    training = _Training(
        chosen,
        SearchSettings().changed(distortion_limit=distortion_limit),
        check_choice("tokenizer", tokenizer, TOKENIZERS),
        _check_languages(languages, tokenizer),
        ExtraSources(extra_corpus, mono, lm, phrase_table),
        encoding,
        check_seed(seed),
        check_threads(threads),
    )
    with showing_progress(progress):
        model = training.run(source, target, dev, alignment, tune)
    model._notes["training"]["recipe"] = recipe
    model._stage_seconds = training.watch.seconds
    return model


@dataclasses.dataclass
class _Training:
    """One run, with its checked settings."""

    recipe: Recipe
    search: SearchSettings
    tokenizer: str
    languages: tuple[str, str] | None
    extra_sources: ExtraSources
    encoding: str | None
    seed: int
    threads: int
    watch: Stopwatch = dataclasses.field(default_factory=Stopwatch)

    def run(
        self, source: PairSource, target: TextSource | None, dev: Any, alignment: Any, tune: bool
    ) -> Model:
        with self.watch.stage("text"):
            raw = read_parallel(source, target, encoding=self.encoding, languages=self.languages)
            tuning_set = self._read_dev(dev) if dev is not None else None
            self._tokenize(raw, alignment)
            longest = _corpus.MAX_CHARACTERS if self.tokenizer == "char" else _corpus.MAX_WORDS
            kept, self.skipped = _corpus.select_pairs(
                self.bitext.source, self.bitext.target, longest, source_name(source, "the corpus")
            )
            self.extras = self.extra_sources.read(
                self.source_tokenizer,
                self.target_tokenizer,
                longest,
                self.languages,
                self.encoding,
                self.threads,
            )
            held_out = kept[:0]
            if tune and tuning_set is not None:
                _corpus.warn_of_overlap(tuning_set, *raw)
            elif tune and len(held_out := _corpus.hold_out(self.bitext.source, kept, self.seed)):
                tuning_set = TuningSet(raw[0], [raw[1]]).take(held_out)
            del raw
        model = self._learn(np.setdiff1d(kept, held_out, assume_unique=True))
        if tune and tuning_set is not None:
            with self.watch.stage("tuning"):
                tune_model(model, tuning_set, seed=self.seed, threads=self.threads)
        if len(held_out) > _SHARE_WORTH_RETRAINING * len(kept):
            weights, tuning = model.weights, model._notes["tuning"]
            del model
            model = self._learn(kept)
            model.weights, model._notes["tuning"] = weights, tuning
        return model

    def _read_dev(self, dev: Any) -> TuningSet:
        parts = [dev] if isinstance(dev, str | os.PathLike) else dev
        if not isinstance(parts, tuple | list) or not parts:
            raise ArgumentTypeError("dev must be (source, reference, ...), or one file of pairs")
        if isinstance(parts, list) and all(isinstance(part, tuple) for part in parts):
            parts = [parts]  # a list of pairs
        source, *references = parts
        return read_tuning_set(
            source,
            references[0] if len(references) == 1 else references or None,
            encoding=self.encoding,
            languages=self.languages,
        )

    def _tokenize(self, raw: tuple[Lines, Lines], alignment: Any) -> None:
        (self.source_tokenizer, source), (self.target_tokenizer, target) = (
            learn_tokenizer(lines, self.tokenizer, language=language, threads=self.threads)
            for lines, language in zip(raw, self.languages or (None, None), strict=True)
        )
        links = None
        if alignment is not None:
            sides = map_in_order(Corpus.encode, [source, target], self.threads)
            links = read_links(alignment, *sides, encoding=self.encoding)
        self.bitext = Bitext(source, target, links)

    def _learn(self, pairs: NDArray[np.intp]) -> Model:
        features = learn_features(
            self.bitext.take(pairs),
            self.extras,
            self.recipe,
            self.watch,
            seed=self.seed,
            threads=self.threads,
        )
        notes = {"training": {"pairs": len(pairs), "skipped": self.skipped, "seed": self.seed}}
        return Model(
            Contents(
                tuple(features), self.search, self.source_tokenizer, self.target_tokenizer, notes
            )
        )


def _check_languages(languages: object, tokenizer: str) -> tuple[str, str] | None:
    if languages is None and tokenizer == "moses":
        raise InputError("the moses tokeniser needs the two languages, as in --languages de en")
    return check_languages(languages)
