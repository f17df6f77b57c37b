"""What a model derives from its corrections. None of it is saved, since it can be made again.

- Its phrase counts are added to the table's.
- A language model and an operation model of the learned pairs take over a share of the main ones'
  weights: the learned pairs' share of all pairs.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Feature
from fastsmt.model._corpus import LinkedText
from fastsmt.model._corrections import Pair
from fastsmt.model._parts import Learner, Parts

_LONGEST = 1000  # tokens
_FEWEST_TO_SMOOTH = 200  # fewer pairs have too few repeats to estimate discounts from


class Learned(NamedTuple):
    pairs: list[Pair]
    sources: Lines  # tokenised, with nothing masked
    text: LinkedText | None  # those that could be linked
    features: dict[str, Feature]  # by name, those that take the pairs into account

    def applied_to(self, features: Sequence[Feature]) -> list[Feature]:
        return [
            dataclasses.replace(self.features.get(each.name, each), weights=each.weights)
            for each in features
        ]


def check_pairs(parts: Parts, source: Lines, target: Lines, name: str, threads: int) -> list[Pair]:
    """The raw pairs that have words on both sides, if the model can learn them."""
    if parts.learner is None:
        raise InputError(
            "this model has no aligner to link new pairs with: "
            "it was imported, or trained on given links"
        )
    parts.learner.aligner.open()  # damage must show now, and not at every translation to come
    lengths = _lengths(*_tokenize(parts, source, target, threads))
    if len(too_long := np.flatnonzero(lengths.max(axis=0) > _LONGEST)):
        raise InputError(f"{name}, line {too_long[0] + 1}: over {_LONGEST:,} tokens; split it")
    usable = np.flatnonzero(lengths.min(axis=0)).tolist()
    # A correction comes out as typed, and must still be one line.
    pairs = [(source[at], target[at].replace("\r\n", " ").replace("\n", " ")) for at in usable]
    if not (pairs := [pair for pair in pairs if all(map(str.strip, pair))]):
        raise InputError(f"{name} has no pair with words on both sides")
    return pairs


def learn(parts: Parts, pairs: list[Pair], earlier: Learned | None, threads: int) -> Learned:
    """Only the pairs that have come since `earlier` are linked."""
    if earlier is not None and pairs[: len(earlier.pairs)] != earlier.pairs:
        earlier = None
    new = pairs[len(earlier.pairs) if earlier else 0 :]
    raw_source, raw_target = (Lines.from_strings(pair[side] for pair in new) for side in (0, 1))
    source, target = _tokenize(parts, raw_source, raw_target, threads)
    keys = parts.source._visible_tokens(raw_source)
    sources = Lines.concatenate([earlier.sources, keys]) if earlier else keys
    if parts.learner is None:
        return Learned(pairs, sources, None, {})
    text = _link(parts.learner, source, target, earlier.text if earlier else None, threads)
    features = _train(parts.features, parts.learner, text) if len(text) else {}
    return Learned(pairs, sources, text, features)


def _tokenize(parts: Parts, source: Lines, target: Lines, threads: int) -> tuple[Lines, Lines]:
    return parts.source._model_tokens(source, threads), parts.target._model_tokens(target, threads)


def _lengths(source: Lines, target: Lines) -> NDArray[np.int32]:
    return np.stack([source.count_tokens(), target.count_tokens()])


def _link(
    learner: Learner, source: Lines, target: Lines, earlier: LinkedText | None, threads: int
) -> LinkedText:
    from fastsmt.model._stages import link_words

    lengths = _lengths(source, target)  # under another model's tokeniser, they may not have fitted
    usable = np.flatnonzero((lengths.min(axis=0) > 0) & (lengths.max(axis=0) <= _LONGEST))
    source, target, aligner = source.take(usable), target.take(usable), learner.aligner.open()
    links = link_words(aligner, *aligner._encode(source, target), threads)
    if earlier is None:
        return LinkedText.of(source, target, links)
    return LinkedText.of(
        Lines.concatenate([earlier.source, source]),
        Lines.concatenate([earlier.target, target]),
        Links.concatenate([earlier.links, links]),
    )


def _train(features: Sequence[Feature], learner: Learner, text: LinkedText) -> dict[str, Feature]:
    from fastsmt.model._stages import LinkedPairs

    recipe = dataclasses.replace(
        learner.recipe,
        storage="exact",
        table="tree",
        estimator="relative-frequency",
        prune="none",
        phrase_smoothing=learner.recipe.phrase_smoothing
        if len(text) >= _FEWEST_TO_SMOOTH
        else "none",
    )
    pairs = LinkedPairs(Corpus.encode(text.source), Corpus.encode(text.target), text.links, recipe)
    share = len(text) / (len(text) + learner.training_pairs)
    firsts = {type(each): each for each in reversed(features)}  # which are the main corpus's
    return {each.name: each.with_corrections(pairs, share) for each in firsts.values()}
