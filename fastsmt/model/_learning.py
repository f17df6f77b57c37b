"""Adding sentence pairs to a trained model."""

import re
from collections.abc import Sequence

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.alignment import Aligner
from fastsmt.alignment._symmetrize import choose_links
from fastsmt.decoding._features import Feature
from fastsmt.decoding._memory import LearnedText

_LONGEST = 1000  # tokens


def with_learned(
    features: Sequence[Feature], source: Lines, target: Lines, typed: Lines, name: str, threads: int
) -> list[Feature]:
    """The features, with these tokenised pairs linked and added to those already learned."""
    by_kind = {feature.kind: feature for feature in features}
    if "aligner" not in by_kind:
        raise InputError(
            "this model has no aligner to link new pairs with: "
            "it was imported, or trained on given links"
        )
    lengths = np.stack([source.count_tokens(), target.count_tokens()])
    if len(too_long := np.flatnonzero(lengths.max(axis=0) > _LONGEST)):
        raise InputError(f"{name}, line {too_long[0] + 1}: over {_LONGEST:,} tokens; split it")
    if not len(usable := np.flatnonzero(lengths.min(axis=0))):
        raise InputError(f"{name} has no pair with words on both sides")
    texts = {
        "source": source.take(usable),
        "target": target.take(usable),
        # A correction comes out as typed, and must still be one line.
        "typed": Lines.from_strings(re.sub(r"\r?\n", " ", line) for line in typed.take(usable)),
    }
    links = _link(by_kind["aligner"].part.aligner, texts["source"], texts["target"], threads)
    if earlier := by_kind.get("learned"):
        links = Links.concatenate([earlier.part.links, links])
        texts = {
            side: Lines.concatenate([getattr(earlier.part, side), texts[side]]) for side in texts
        }
    learned = LearnedText.of(links, dict(by_kind["aligner"].options), **texts)
    others = [feature for feature in features if feature is not earlier]
    return [*others, Feature("Learned0", "learned", (), learned)]


def _link(aligner: Aligner, source: Lines, target: Lines, threads: int) -> Links:
    return choose_links(aligner._link(*aligner._encode(source, target), threads), None, threads)
