"""Continuing what a translator has typed."""

import re
from collections.abc import Sequence

from _fastsmt.decoding.prefix_feature import PrefixFeature
from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._features import KINDS, Feature, phrase_tables_of
from fastsmt.decoding._finishing import STAND_IN
from fastsmt.decoding._paragraphs import find_paragraphs
from fastsmt.text import Tokenizer
from fastsmt.text._tokens import split_tokens

# What a word that departs from the prefix costs, as a multiple of all the weights together.
_EDIT_COST = 2.0


class Prefix:
    """The typed text, and the feature that steers the search for one sentence towards it.

    Typed sentences are taken to match the source's `sentence_count` sentences one for one.
    """

    def __init__(
        self, text: str, sentence_count: int, tokenizer: Tokenizer, features: Sequence[Feature]
    ) -> None:
        self.text, self.tokenizer = text, tokenizer
        known = phrase_tables_of(features)[0]._table.target_vocabulary
        typed = find_paragraphs(Lines.from_strings([text]), tokenizer, known)
        starts = [0, *typed.starts.get(0, ())]
        self.sentence = min(len(starts), sentence_count) - 1  # the one being typed
        words, start = split_tokens(typed.tokens[0]), starts[self.sentence]
        self.earlier, self.words = words[:start], words[start:]
        last = "".join(self.words[-1:])
        self.unfinished = text[-1].isalpha() and (len(last) == 1 or last not in known)
        tuned = (each.weights for each in features if KINDS[each.kind].tuned)
        cost = _EDIT_COST * sum(abs(weight) for weights in tuned for weight in weights) or 1.0
        options = {"words": self.words, "unfinished": self.unfinished}
        self.steering = Feature("Prefix0", "prefix", (cost,), None, options)

    def continued(self, best: Translations, following: str) -> str:
        """The text as typed, the rest of the steered translation, and the `following` sentences."""
        words, start = split_tokens(best.text[0]), list(self.words)
        cut = PrefixFeature(self.words, self.unfinished).covering(words)
        if cut and self.unfinished and words[cut - 1].startswith(start[-1]):
            start[-1] = words[cut - 1]
        elif cut and words[cut - 1] != start[-1]:
            cut = end_of_unit(best.links.tolist(), cut)
        ending = words[cut:] + [STAND_IN] * bool(following)
        texts = (" ".join(self.earlier + each) for each in (self.words, start + ending))
        typed, whole = self.tokenizer._detokenize_lines(Lines.from_strings(texts))
        # A later word may change how the start is spaced or cased.
        found = re.match(r"\s*".join(map(re.escape, "".join(typed.split()))), whole, re.IGNORECASE)
        rest = whole[found.end() if found else len(typed) :]
        if following:
            rest = rest.removesuffix(STAND_IN) + following
        return self.text + (rest.lstrip() if self.text[-1].isspace() else rest)


def end_of_unit(links: list[list[int]], end: int) -> int:
    """Move `end` past the words that translate the same source word as the one before it.

    A typed "want" that replaces the "would" of "would like" replaces the "like" too.
    """
    sources = {source for source, target in links if target == end - 1}
    while any([source, end] in links for source in sources):
        end += 1
    return end
