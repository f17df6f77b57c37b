"""The stages of training, each from the last one's flat arrays to the next one's."""

import contextlib
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._aligner import METHODS_FOR_PHRASES, Aligner
from fastsmt.alignment._symmetrize import choose_links
from fastsmt.decoding._features import Feature, standard_features
from fastsmt.lm._estimate import train_language_model
from fastsmt.phrases._extract import extract_table
from fastsmt.pipeline._recipes import OPTIONAL_FEATURES, Recipe


class Stopwatch:
    """The seconds spent in each stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextlib.contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - started


class Bitext(NamedTuple):
    """Tokenised pairs, and their links if the user gave any."""

    source: Lines
    target: Lines
    links: Links | None

    def take(self, pairs: NDArray[np.intp]) -> "Bitext":
        if len(pairs) == len(self.source):
            return self
        links = self.links.take(pairs) if self.links is not None else None
        return Bitext(self.source.take(pairs), self.target.take(pairs), links)


def learn_features(
    bitext: Bitext, recipe: Recipe, watch: Stopwatch, *, seed: int, threads: int
) -> list[Feature]:
    """The recipe's features with their tables and models, and starting weights."""
    with watch.stage("text"):
        source, target = map_in_order(Corpus.encode, [bitext.source, bitext.target], threads)
    links = bitext.links
    if links is None:
        with watch.stage("word links"):
            aligner = Aligner._train(
                source, target, recipe.aligner, seed, threads, METHODS_FOR_PHRASES
            )
            links = choose_links(aligner._link(source, target, threads), None, threads)
    models = []
    if "lm" in recipe.features:
        with watch.stage("language model"):
            models.append(train_language_model(target, recipe.lm_order, threads))
    with watch.stage("phrase table"):
        table = extract_table(
            source,
            target,
            links,
            max_phrase_length=recipe.max_phrase_length,
            tight=recipe.tight,
            reordering_smoothing=recipe.reordering_smoothing,
            threads=threads,
        )
    left_out = set(OPTIONAL_FEATURES) - recipe.features
    return [each for each in standard_features(table, models) if each.kind not in left_out]
