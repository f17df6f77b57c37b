"""The stages of training, each from the last one's flat arrays to the next one's."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._aligner import METHODS_FOR_PHRASES, Aligner
from fastsmt.alignment._symmetrize import choose_links
from fastsmt.decoding._features import Feature, new_feature, standard_features
from fastsmt.decoding._memory import LinkedText, StoredAligner
from fastsmt.lm import LanguageModel
from fastsmt.lm._estimate import train_language_model
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._em import LEAVES_ONE_OUT, estimate_by_em
from fastsmt.phrases._extract import extract_table
from fastsmt.phrases._indexing import index_table
from fastsmt.phrases._refining import count_pairs, prune_by_significance, smooth_by_good_turing
from fastsmt.pipeline._further_features import FURTHER_FEATURES, Material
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


class Extras(NamedTuple):
    """What a user brings besides the corpus. Each becomes a feature with weights of its own."""

    corpora: list[Bitext]
    monolingual: list[Lines]
    language_models: list[LanguageModel]
    tables: list[PhraseTable]


def learn_features(
    bitext: Bitext, extras: Extras, recipe: Recipe, watch: Stopwatch, *, seed: int, threads: int
) -> list[Feature]:
    """The recipe's features with their tables and models, and starting weights."""
    bitexts = [bitext, *extras.corpora]
    with watch.stage("text"):
        corpora = [_encode([each], threads) for each in bitexts]
    memory = []
    if bitext.links is None or extras.corpora:
        with watch.stage("word links"):
            together = _encode(bitexts, threads) if extras.corpora else corpora[0]
            aligner = Aligner._train(*together, recipe.aligner, seed, threads, METHODS_FOR_PHRASES)
            bitexts = _link(bitexts, aligner, *together, threads)
            memory.append(_aligner_feature(aligner, recipe, len(bitext.source)))
    links = [each.links for each in bitexts if each.links is not None]
    models = list(extras.language_models)
    if "lm" in recipe.features:
        with watch.stage("language model"):
            texts = [*(target for _, target in corpora), *map(Corpus.encode, extras.monolingual)]
            models[:0] = (train_language_model(text, recipe.lm_order, threads) for text in texts)
    with watch.stage("phrase table"):
        (table, occurrences), *others = (
            _phrase_table(*sides, own, recipe, threads)
            for sides, own in zip(corpora, links, strict=True)
        )
    left_out = set(OPTIONAL_FEATURES) - recipe.features - {"lm"}
    features = [each for each in standard_features(table, models) if each.kind not in left_out]
    for number, other in enumerate([*(each for each, _ in others), *extras.tables], 1):
        features.append(new_feature("phrase-table", table, other, number=number))
    material = Material(*corpora[0], links[0], table, occurrences, recipe, seed, threads)
    for kind, (stage, learn) in FURTHER_FEATURES.items():
        if kind in recipe.features:
            with watch.stage(stage):
                features.append(learn(material))
    if recipe.keep_corpus:
        text = LinkedText.of(links[0], {}, source=bitext.source, target=bitext.target)
        memory.append(Feature("Corpus0", "corpus", (), text))
    return features + memory


def _aligner_feature(aligner: Aligner, recipe: Recipe, pairs: int) -> Feature:
    """The aligner, with the settings by which to treat the pairs that it will link later."""
    settings = {
        "extraction": _extraction(recipe),
        "smoothed": recipe.phrase_smoothing == "good-turing",
        "lm_order": recipe.lm_order,
        "training_pairs": pairs,
    }
    return Feature("Aligner0", "aligner", (), StoredAligner(aligner._to_stored()), settings)


def _extraction(recipe: Recipe) -> dict[str, Any]:
    names = "max_phrase_length", "tight", "reordering_smoothing"
    return {name: getattr(recipe, name) for name in names}


def _encode(bitexts: list[Bitext], threads: int) -> tuple[Corpus, Corpus]:
    sides = map(
        Lines.concatenate, ([each.source for each in bitexts], [each.target for each in bitexts])
    )
    source, target = map_in_order(Corpus.encode, sides, threads)
    return source, target


def _link(
    bitexts: list[Bitext], aligner: Aligner, source: Corpus, target: Corpus, threads: int
) -> list[Bitext]:
    """Link those that have no links, given all of them together as `source` and `target`."""
    links = choose_links(aligner._link(source, target, threads), None, threads)
    ends = np.cumsum([len(each.source) for each in bitexts])
    return [
        each._replace(links=links.take(np.arange(end - len(each.source), end)))
        if each.links is None
        else each
        for each, end in zip(bitexts, ends, strict=True)
    ]


def _phrase_table(
    source: Corpus, target: Corpus, links: Links, recipe: Recipe, threads: int
) -> tuple[PhraseTable, float]:
    """The table, and if the recipe needs it, its number of pair occurrences before pruning."""
    if recipe.table == "suffix-array":
        smoothed = recipe.phrase_smoothing == "good-turing"
        return index_table(
            source, target, links, **_extraction(recipe), good_turing=smoothed, threads=threads
        )
    table = extract_table(source, target, links, **_extraction(recipe), threads=threads)
    occurrences = count_pairs(table, threads)[1] if "significance" in recipe.features else 0
    if recipe.estimator in LEAVES_ONE_OUT:
        estimate_by_em(
            table,
            source,
            target,
            links,
            leave_one_out=LEAVES_ONE_OUT[recipe.estimator],
            max_phrase_length=recipe.max_phrase_length,
            tight=recipe.tight,
            threads=threads,
        )
    if recipe.phrase_smoothing == "good-turing":
        smooth_by_good_turing(table, threads)
    if recipe.prune == "significance":
        table = prune_by_significance(table, threads)
    return table, occurrences
