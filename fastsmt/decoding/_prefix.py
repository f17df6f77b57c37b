"""Steering the search towards a translation that starts with given words."""

from _fastsmt.decoding import scoring
from _fastsmt.decoding.prefix_feature import PrefixFeature
from _fastsmt.decoding.results import Translations
from fastsmt.decoding._engine import Engine
from fastsmt.decoding._feature import Feature, TableSummary
from fastsmt.text._api import split_tokens

# What a word that departs from the prefix costs, as a multiple of all the weights together.
_EDIT_COST = 2.0


class Prefix(Feature):
    """Minus the number of edits from the typed words. It is only ever added for one search."""

    kind = "prefix"
    tuned = False

    name: str = "Prefix0"
    words: list[str]
    unfinished: bool  # whether the last word may go on

    @classmethod
    def of(cls, words: list[str], ends_in_letter: bool, engine: Engine) -> "Prefix":
        last, known = "".join(words[-1:]), engine.tables[0]._table.target_vocabulary
        total = sum(
            abs(weight) for each in engine.features if each.tuned for weight in each.weights
        )
        unfinished = ends_in_letter and (len(last) == 1 or last not in known)
        return cls(weights=(_EDIT_COST * total or 1.0,), words=words, unfinished=unfinished)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return PrefixFeature(self.words, self.unfinished)

    def cover(self, best: Translations) -> tuple[int, str]:
        """How many words of the steered translation, which has its links, the typed ones replace.

        Also the last typed word, completed if it can be.
        """
        words, last = split_tokens(best.text[0]), "".join(self.words[-1:])
        cut = PrefixFeature(self.words, self.unfinished).covering(words)
        if cut and self.unfinished and words[cut - 1].startswith(last):
            return cut, words[cut - 1]
        return (
            end_of_unit(best.links.tolist(), cut) if cut and words[cut - 1] != last else cut
        ), last


def end_of_unit(links: list[list[int]], end: int) -> int:
    """Move `end` past the words that translate the same source word as the one before it.

    A typed "want" that replaces the "would" of "would like" replaces the "like" too.
    """
    sources = {source for source, target in links if target == end - 1}
    while any([source, end] in links for source in sources):
        end += 1
    return end
