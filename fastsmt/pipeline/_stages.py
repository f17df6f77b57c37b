"""Runs the stages of training in order, each as soon as what it learns from is there."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support._api import spill
from fastsmt.alignment import Aligner
from fastsmt.alignment._api import METHODS_FOR_PHRASES
from fastsmt.decoding._api import Feature, TranslationModel, standard_features, with_weights
from fastsmt.lm import LanguageModel
from fastsmt.model._api import (
    FURTHER_FEATURES,
    Learner,
    LinkedPairs,
    LinkedText,
    Parts,
    Recipe,
    StoredAligner,
    TrainedFeature,
    link_words,
    train_language_model,
    training_text,
)
from fastsmt.phrases import PhraseTable
from fastsmt.pipeline._corpus import Bitext
from fastsmt.pipeline._recipes import OPTIONAL_FEATURES, STAND_INS
from fastsmt.pipeline._running import Runner
from fastsmt.pipeline._text import Text
from fastsmt.pipeline._word_order import WordOrder
from fastsmt.translation._api import StandIns


def train_parts(
    bitext: Bitext, text: Text, recipe: Recipe, runner: Runner, earlier: Sequence[Feature] = ()
) -> Parts:
    """A model of the `bitext` and of the extras in `text`, with starting weights.

    Those of the `earlier` features that are slow to train are taken over.
    """
    extras, bitexts = text.extras, [bitext, *text.extras.corpora]
    with runner.timing("text"):
        corpora = [_encode([each], runner.threads) for each in bitexts]
    targets: list[Corpus | Lines] = [*(target for _, target in corpora), *extras.monolingual]
    models = [
        runner.part_aside("language model", LanguageModel, partial(_language_model, each, recipe))
        for each in (targets if "lm" in recipe.features else [])
    ]
    further = _FurtherFeatures(recipe, runner, earlier)
    further.start(LinkedPairs(*corpora[0], Links.concatenate([]), recipe), linked=False)

    aligner, texts = _link_all(bitexts, corpora[0], recipe, runner)
    pairs = [
        LinkedPairs(*sides, each.links, recipe) for sides, each in zip(corpora, texts, strict=True)
    ]
    further.start(pairs[0], linked=True)

    table, *others = (runner.part("phrase table", PhraseTable, each.phrase_table) for each in pairs)
    stand_ins = None
    if STAND_INS in recipe.features:
        stand_ins = runner.part("unknown words", StandIns, lambda threads: StandIns.learn(table))

    standard = standard_features(table, [*(wait() for wait in models), *extras.language_models])
    left_out = set(OPTIONAL_FEATURES) - recipe.features - {"lm"}  # a user's own models stay
    features = (
        *(each for each in standard if each.kind not in left_out),
        *(TranslationModel.of(each, at) for at, each in enumerate(others + extras.tables, 1)),
        *further.finish(table),
    )
    names = {each.name for each in features}
    starting = {name: weights for name, weights in recipe.weights if name in names}
    facts = {"pairs": len(bitext.source), "skipped": text.skipped, "seed": recipe.seed}
    search = recipe.search
    if "search" in recipe.from_data:
        order = WordOrder.of(texts[0].links)
        facts |= {"crossing links": order.crossing, "phrase length": recipe.max_phrase_length}
        search = order.widened(search)
    return Parts(
        source=text.tokenizers[0],
        target=text.tokenizers[1],
        features=tuple(with_weights(features, starting)),
        search=search,
        unknown_words=stand_ins,
        learner=Learner(aligner, recipe, len(bitext.source)) if aligner else None,
        corpus=training_text(texts[0], table) if recipe.keep_corpus else None,
        memory=text.memory,
        notes={"training": facts | {"recipe": recipe.name}},
    )


class _FurtherFeatures:
    """The recipe's. Their models are trained beside the main work."""

    def __init__(self, recipe: Recipe, runner: Runner, earlier: Sequence[Feature]) -> None:
        self._recipe, self._runner = recipe, runner
        self._chosen = [each for each in FURTHER_FEATURES if each.kind in recipe.features]
        self._parts: dict[type, Callable[[], Any]] = {}
        self._earlier = {type(each): each for each in earlier}

    def start(self, pairs: LinkedPairs, *, linked: bool) -> None:
        for each in self._chosen:
            if issubclass(each, TrainedFeature) and each.needs_links == linked:
                train = partial(each.train, pairs)
                if not each.is_slow:
                    self._parts[each] = self._runner.part_aside(each.stage, each.part_type, train)
                elif each in self._earlier:
                    self._parts[each] = self._earlier[each].stored_part
                else:  # last of all
                    self._parts[each] = partial(
                        self._runner.part, each.stage, each.part_type, train
                    )

    def finish(self, table: PhraseTable) -> list[Feature]:
        features: list[Feature] = []
        for each in self._chosen:
            part = {"part": self._parts[each]()} if each in self._parts else {}
            features.append(each(**part, **each.choose_options(self._recipe, table)))
        return features


def _link_all(
    bitexts: list[Bitext], first: tuple[Corpus, Corpus], recipe: Recipe, runner: Runner
) -> tuple[StoredAligner | None, list[LinkedText]]:
    """The aligner, if one is needed, and each bitext with its links."""
    aligner = None
    if any(each.links is None for each in bitexts):
        train = partial(_train_aligner, bitexts, first, recipe)
        aligner = runner.part("word links", StoredAligner, train)
    return aligner, [
        runner.part("word links", LinkedText, partial(_link, each, sides, aligner))
        for each, sides in zip_longest(bitexts, [first])
    ]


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
    bitexts: list[Bitext], first: tuple[Corpus, Corpus], recipe: Recipe, threads: int
) -> StoredAligner:
    """Learn from all the bitexts together. The words of the `first` keep their ids."""
    together = _encode(bitexts, threads) if len(bitexts) > 1 else first
    aligner = Aligner._train(*together, recipe.aligner, recipe.seed, threads, METHODS_FOR_PHRASES)
    return StoredAligner(aligner._to_stored())


def _link(
    bitext: Bitext, sides: tuple[Corpus, Corpus] | None, stored: StoredAligner | None, threads: int
) -> LinkedText:
    """`sides` is the bitext in the aligner's word ids, if that is at hand."""
    source, target, links = bitext
    if links is None:
        assert stored is not None
        aligner = stored.open()
        links = link_words(aligner, *(sides or aligner._encode(source, target)), threads)
    return LinkedText.of(source, target, links)


def _language_model(text: Corpus | Lines, recipe: Recipe, threads: int) -> LanguageModel:
    corpus = text if isinstance(text, Corpus) else Corpus.encode(text)
    return train_language_model(corpus, recipe, threads)
