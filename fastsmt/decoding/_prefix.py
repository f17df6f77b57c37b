"""Continuing what a translator has typed."""

import re
from collections.abc import Callable, Sequence

from _fastsmt.decoding.prefix_feature import PrefixFeature
from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._features import KINDS, Feature, phrase_tables_of
from fastsmt.decoding._finishing import Finisher
from fastsmt.decoding._hypothesis import split_tokens

# What a word that departs from the prefix costs, as a multiple of all the weights together.
_EDIT_COST = 2.0


class Prefix:
    """The typed text, and the feature that steers a search towards it."""

    def __init__(
        self, text: str, tokenize: Callable[[Lines], Lines], features: Sequence[Feature]
    ) -> None:
        self.text = text
        self.words = split_tokens(tokenize(Lines.from_strings([text]))[0])
        known, last = (
            phrase_tables_of(features)[0]._table.target_vocabulary,
            "".join(self.words[-1:]),
        )
        self.unfinished = text[-1].isalpha() and (len(last) == 1 or last not in known)
        tuned = (each.weights for each in features if KINDS[each.kind].tuned)
        cost = _EDIT_COST * sum(abs(weight) for weights in tuned for weight in weights) or 1.0
        options = {"words": self.words, "unfinished": self.unfinished}
        self.steering = Feature("Prefix0", "prefix", (cost,), None, options)

    def continued(self, best: Translations, finish: Finisher) -> str:
        """The text as it was typed, and whatever of the steered translation comes after it."""
        words, start = split_tokens(best.text[0]), list(self.words)
        cut = PrefixFeature(self.words, self.unfinished).covering(words)
        if cut and self.unfinished and words[cut - 1].startswith(start[-1]):
            start[-1] = words[cut - 1]
        elif cut and words[cut - 1] != start[-1]:
            cut = end_of_unit(best.links.tolist(), cut)
        texts = " ".join(self.words), " ".join(start + words[cut:])
        typed, whole = finish(Lines.from_strings(texts))
        # A later word may change how the start is spaced or cased.
        found = re.match(r"\s*".join(map(re.escape, "".join(typed.split()))), whole, re.IGNORECASE)
        rest = whole[found.end() if found else len(typed) :]
        return self.text + (rest.lstrip() if self.text[-1].isspace() else rest)


def end_of_unit(links: list[list[int]], end: int) -> int:
    """Move `end` past the words that translate the same source word as the one before it.

    A typed "want" that replaces the "would" of "would like" replaces the "like" too.
    """
    sources = {source for source, target in links if target == end - 1}
    while any([source, end] in links for source in sources):
        end += 1
    return end
