"""The stages of training, each from the last one's flat arrays to the next one's."""

from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support.spilling import spill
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
from fastsmt.phrases._refining import prune_by_significance, smooth_by_good_turing
from fastsmt.pipeline._further_features import FurtherFeatures
from fastsmt.pipeline._recipes import OPTIONAL_FEATURES, Recipe
from fastsmt.pipeline._running import Runner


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
    bitext: Bitext, extras: Extras, recipe: Recipe, runner: Runner, seed: int
) -> list[Feature]:
    """The recipe's features with their tables and models, and starting weights."""
    bitexts = [bitext, *extras.corpora]
    with runner.timing("text"):
        corpora = [_encode([each], runner.threads) for each in bitexts]
    texts: list[Corpus | Lines] = [*(target for _, target in corpora), *extras.monolingual]
    models = [
        runner.part_aside("language model", LanguageModel, partial(_language_model, text, recipe))
        for text in (texts if "lm" in recipe.features else [])
    ]
    further = FurtherFeatures(recipe, runner)
    further.start_on_text(corpora[0][1])

    aligner, linked = _link_words(bitexts, corpora[0], recipe, runner, seed)
    further.start_on_links(*corpora[0], linked[0].links)

    table, *others = (
        runner.part("phrase table", PhraseTable, partial(_phrase_table, *sides, text, recipe))
        for sides, text in zip(corpora, linked, strict=True)
    )
    beyond = further.finish(table)
    tables = [table, *others, *extras.tables]
    features = _classic_features(
        tables, [*(get() for get in models), *extras.language_models], recipe
    )
    features += beyond
    if aligner is not None:
        features.append(_aligner_feature(aligner, recipe, len(bitext.source)))
    if recipe.keep_corpus:
        features.append(Feature("Corpus0", "corpus", (), linked[0]))
    return features


def _classic_features(
    tables: list[PhraseTable], models: list[LanguageModel], recipe: Recipe
) -> list[Feature]:
    table, *others = tables
    left_out = set(OPTIONAL_FEATURES) - recipe.features - {"lm"}
    features = [each for each in standard_features(table, models) if each.kind not in left_out]
    for number, other in enumerate(others, 1):
        features.append(new_feature("phrase-table", table, other, number=number))
    return features


def _link_words(
    bitexts: list[Bitext], first: tuple[Corpus, Corpus], recipe: Recipe, runner: Runner, seed: int
) -> tuple[StoredAligner | None, list[LinkedText]]:
    """The aligner, if one is needed, and each bitext with its links."""
    aligner = None
    if any(each.links is None for each in bitexts):
        learn = partial(_train_aligner, bitexts, first, recipe, seed)
        aligner = runner.part("word links", StoredAligner, learn)
    return aligner, [
        runner.part("word links", LinkedText, partial(_link, each, sides, aligner))
        for each, sides in zip_longest(bitexts, [first])
    ]


def _aligner_feature(aligner: StoredAligner, recipe: Recipe, pairs: int) -> Feature:
    """The aligner, with the settings by which to treat the pairs that it will link later."""
    settings = {
        "extraction": _extraction(recipe),
        "smoothed": recipe.phrase_smoothing == "good-turing",
        "lm_order": recipe.lm_order,
        "training_pairs": pairs,
    }
    return Feature("Aligner0", "aligner", (), aligner, settings)


def _extraction(recipe: Recipe) -> dict[str, Any]:
    names = "max_phrase_length", "tight", "reordering_smoothing"
    return {name: getattr(recipe, name) for name in names}


def _encode(bitexts: list[Bitext], threads: int) -> tuple[Corpus, Corpus]:
    sides = map(
        Lines.concatenate, ([each.source for each in bitexts], [each.target for each in bitexts])
    )
    source, target = (
        Corpus(spill(side.words), side.offsets, side.vocabulary)
        for side in map_in_order(Corpus.encode, sides, threads)
    )
    return source, target


def _train_aligner(
    bitexts: list[Bitext], first: tuple[Corpus, Corpus], recipe: Recipe, seed: int, threads: int
) -> StoredAligner:
    """Learn from all the bitexts together. The words of the `first` keep their ids."""
    together = _encode(bitexts, threads) if len(bitexts) > 1 else first
    aligner = Aligner._train(*together, recipe.aligner, seed, threads, METHODS_FOR_PHRASES)
    return StoredAligner(aligner._to_stored())


def _link(
    bitext: Bitext, sides: tuple[Corpus, Corpus] | None, stored: StoredAligner | None, threads: int
) -> LinkedText:
    """`sides` is the bitext in the aligner's word ids, if that is at hand."""
    links = bitext.links
    if links is None:
        assert stored is not None
        sides = sides or stored.aligner._encode(bitext.source, bitext.target)
        links = choose_links(stored.aligner._link(*sides, threads), None, threads)
    text: LinkedText = LinkedText.of(links, {}, source=bitext.source, target=bitext.target)
    return text


def _language_model(text: Corpus | Lines, recipe: Recipe, threads: int) -> LanguageModel:
    corpus = text if isinstance(text, Corpus) else Corpus.encode(text)
    return train_language_model(corpus, recipe.lm_order, threads)


def _phrase_table(
    source: Corpus, target: Corpus, text: LinkedText, recipe: Recipe, threads: int
) -> PhraseTable:
    linked, smoothed = (source, target, text.links), recipe.phrase_smoothing == "good-turing"
    if recipe.table == "suffix-array":
        return index_table(*linked, **_extraction(recipe), good_turing=smoothed, threads=threads)
    table = extract_table(*linked, **_extraction(recipe), threads=threads)
    if recipe.estimator in LEAVES_ONE_OUT:
        estimate_by_em(
            table,
            *linked,
            leave_one_out=LEAVES_ONE_OUT[recipe.estimator],
            max_phrase_length=recipe.max_phrase_length,
            tight=recipe.tight,
            threads=threads,
        )
    if smoothed:
        smooth_by_good_turing(table, threads)
    return prune_by_significance(table, threads) if recipe.prune == "significance" else table
