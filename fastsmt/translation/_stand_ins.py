"""Stand-ins for unknown source words: another casing, a word with the same stem, or its parts.

All that it knows of the language is learned from the training vocabulary: which endings alternate,
whether words compound, and whether a capital marks a name.

Before a word is copied, these are tried in turn:

1. The same word in lower case, or with a capital.
2. A known word with the same stem, if the two endings alternate on many stems in the training text.
3. Its parts between hyphens.
4. Up to three known words that it is made of, if the training text has many such compounds.
5. Where BLEU is very low, the known word that starts most like it.

A word stays as it is if it has a digit, occurs in the target text, is a short acronym, or is
capitalised and beside another name. Where most rare capitalised words are copied in the training
text, as in English but not German, no capitalised word is touched. A lone German name that is also
a compound, such as Zimmermann, can be split; so can a name in text that is all lower case be taken
for a known word's relative. Spans and links count the original tokens.
"""

import bisect
import dataclasses
import functools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Storable, Stored
from fastsmt.decoding._api import Query
from fastsmt.phrases import PhraseTable
from fastsmt.text._api import replace_lines

_LONGEST_WORD = 48
_LONGEST_ENDING = 3
_SHORTEST_STEM = 4  # one more for a capitalised word, which could be a name
_SHORTEST_START = 5
_SHORTEST_PART = 3
_LEAST_PART_COUNT = 2
_MOST_PARTS = 3
_LONGEST_ACRONYM = 4
_LEAST_ALTERNATIONS = 5  # stems that show two endings, and at least one in this many words:
_WORDS_AN_ALTERNATION = 2000
_NAME_SHARE = 0.35  # capitals mark names if the target copies more rare capitalised words than this
_COMPOUND_SHARE = 0.2  # words compound if more than this share of rare long words can be split
_SAMPLE = 500


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class StandIns(Storable):
    """Rewrites tokenised lines."""

    words: Vocabulary
    counts: NDArray[np.float32]  # of each as a phrase of its own; 0 if it is none
    shared: NDArray[np.uint8]  # whether the target has the same word, as with most names
    targets: Vocabulary
    endings: dict[str, list[str]]  # to those that alternate with it
    capitals_mark_names: bool
    compounds: bool
    guesses: bool = False  # whether a word that only starts the same will do, if nothing else does

    @classmethod
    def learn(cls, table: PhraseTable) -> "StandIns":
        words, targets = table._table.source_vocabulary, table._table.target_vocabulary
        counts, shared = table._layout.word_counts(), targets.find_all(words) >= 0
        spellings = list(words)
        rare = [spellings[word] for word in np.flatnonzero(counts == 1)]
        capitalised = [word in targets for word in rare if word.istitle()]
        names = sum(capitalised) >= _NAME_SHARE * len(capitalised)
        endings = _alternations(spellings)
        found = cls(words, counts, shared.view(np.uint8), targets, endings, names, True)
        long = [word for word in rare if len(word) > 8 and word.isalpha()][:_SAMPLE]
        splittable = sum(found._split(word) is not None for word in long)
        return dataclasses.replace(found, compounds=splittable > _COMPOUND_SHARE * len(long))

    def rewrite(self, query: Query, other_tables: Sequence[PhraseTable] = ()) -> Query:
        """Put in the stand-ins. Words of the `other_tables` are known too, and terms stay."""
        lines = query.pieces
        protected = {
            (line, at)
            for line, demands in query.demands.items()
            for term in demands.terms
            for at in range(term.start, term.end)
        }
        corpus = Corpus.encode(lines)
        ids = self.words.find_all(corpus.vocabulary)
        unknown = (ids < 0) | (self.counts[ids] == 0)
        for table in other_tables:
            unknown &= table._table.source_vocabulary.find_all(corpus.vocabulary) < 0
        stand_ins = {
            word: tokens
            for word in np.flatnonzero(unknown).tolist()
            if (tokens := self._stand_in(corpus.vocabulary[word]))
        }
        if not stand_ins:
            return query
        has_one = np.zeros(len(unknown), bool)
        has_one[list(stand_ins)] = True
        places = np.searchsorted(corpus.offsets, np.flatnonzero(has_one[corpus.words]), "right") - 1
        changed = np.flatnonzero(np.bincount(places))  # np.unique would import numpy.ma
        texts, origins = {}, {}
        for line in changed.tolist():
            words = corpus.words[corpus.offsets[line] : corpus.offsets[line + 1]].tolist()
            tokens = [corpus.vocabulary[word] for word in words]
            new = [
                [tokens[at]]
                if word not in stand_ins
                or (line, at) in protected
                or self._is_name(tokens, at, unknown[words[at + 1 : at + 2]])
                else stand_ins[word]
                for at, word in enumerate(words)
            ]
            texts[line] = " ".join(token for group in new for token in group)
            if any(len(group) > 1 for group in new):
                origins[line] = [at for at, group in enumerate(new) for _ in group]
        return query._replace(pieces=replace_lines(lines, texts), origins=origins)

    def _is_name(self, tokens: list[str], at: int, next_unknown: NDArray[np.bool_]) -> bool:
        word, before, after = (
            tokens[at],
            tokens[at - 1] if at else "",
            "".join(tokens[at + 1 : at + 2]),
        )
        if word.isupper():  # an acronym, unless it is long or all round it is shouting too
            return len(word) <= _LONGEST_ACRONYM and not (before.isupper() or after.isupper())
        if not word[0].isupper():
            return False
        beside_name = before.istitle() or (after.istitle() and next_unknown.any())
        return self.capitals_mark_names or bool(beside_name)

    def _stand_in(self, word: str) -> list[str] | None:
        if len(word) > _LONGEST_WORD or any(map(str.isdigit, word)) or word in self.targets:
            return None
        if word[0].islower() and not (word.islower() or word[1:].isupper() or "-" in word):
            return None  # fileName
        if (known := self._recased(word) or self._inflected(word)) is not None:
            return [known]
        if "-" in word and all(pieces := word.split("-")):
            found = [[part] if self._count(part) else self._stand_in(part) for part in pieces]
            groups = (tokens or [part] for tokens, part in zip(found, pieces, strict=True))
            return [token for tokens in groups for token in tokens] if found[-1] else None
        parts = self._split(word) if self.compounds and word.isalpha() else None
        return parts or (self._guessed(word) if self.guesses and word.islower() else None)

    def _guessed(self, word: str) -> list[str] | None:
        """The commonest of the known words that share the longest start with it."""
        for length in range(len(word), _SHORTEST_START - 1, -1):
            first = bisect.bisect_left(self._in_order, word[:length])
            last = bisect.bisect_left(self._in_order, f"{word[:length]}\U0010ffff")
            if first < last:
                return [max(self._in_order[first:last], key=self._count)]
        return None

    @functools.cached_property
    def _in_order(self) -> list[str]:
        return sorted(compress(self.words, (self.counts > 0) & (self.shared == 0)))

    def _count(self, word: str) -> float:
        return float(self.counts[found]) if (found := self.words.find(word)) >= 0 else 0

    def _commonest(self, words: Iterator[str] | tuple[str, ...]) -> str | None:
        best = max(words, key=self._count, default="")
        return best if self._count(best) else None

    def _recased(self, word: str) -> str | None:
        return self._commonest((word.lower(), word.capitalize()))

    def _inflected(self, word: str) -> str | None:
        """The known word that shares the longest stem, unless it may be a name."""
        shortest = max(_SHORTEST_STEM + word[0].isupper(), len(word) - _LONGEST_ENDING)
        # Longer words are often made from a name: Hamburg is not a kind of Hamburger.
        longest = len(word) + (1 if word[0].isupper() else _LONGEST_ENDING)
        for cut in range(len(word), shortest - 1, -1):
            endings = self.endings.get(word[cut:], ())
            relatives = (word[:cut] + ending for ending in endings if cut + len(ending) <= longest)
            if (known := self._commonest(relatives)) is not None:
                return None if self.shared[self.words.find(known)] else known
        return None

    def _part(self, text: str, joined: bool) -> str | None:
        """The known word in a part of a compound, which may end in a joining letter or two."""
        for dropped in range(3 if joined else 1):
            stem = text[: len(text) - dropped]
            if len(stem) >= _SHORTEST_PART + (dropped > 0) and (
                not dropped or "" in self.endings.get(text[len(stem) :], ())
            ):
                known = self._recased(stem)
                if known is not None and self._count(known) >= _LEAST_PART_COUNT:
                    return known
        return None

    def _splits(self, word: str, most: int) -> Iterator[list[str]]:
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            if (head := self._part(word[:cut], joined=True)) is None:
                continue
            rest = word[cut:]
            if last := self._part(rest, joined=False) or self._inflected(rest.capitalize()):
                yield [head, last]
            elif most > 2:
                yield from ([head, *tail] for tail in self._splits(rest, most - 1))

    def _split(self, word: str) -> list[str] | None:
        """The fewest parts, and then the most frequent (Koehn and Knight 2003)."""
        return min(
            (parts for parts in self._splits(word, _MOST_PARTS) if max(map(len, parts)) > 3),
            key=lambda parts: (len(parts), -math.prod(map(self._count, parts))),
            default=None,
        )

    def __repr__(self) -> str:
        return (
            f"<StandIns: {len(self.endings)} endings, {'' if self.compounds else 'no '}compounds>"
        )

    def _to_stored(self) -> Stored:
        settings = {name: getattr(self, name) for name in (*_SETTINGS, "guesses")}
        arrays = self.words.to_arrays("words.") | self.targets.to_arrays("targets.")
        arrays.update(counts=self.counts, shared=self.shared)
        return Stored("fallback", settings, arrays)

    @classmethod
    def _from_stored(cls, stored: Stored) -> "StandIns":
        words, targets = (
            Vocabulary.from_arrays(stored.arrays, at) for at in ("words.", "targets.")
        )
        counts, shared = stored.arrays["counts"], stored.arrays["shared"]
        if not counts.shape == shared.shape == (len(words),):
            raise ModelError("the list of known words is damaged")
        for endings in stored.settings["endings"].values():
            if not all(isinstance(ending, str) for ending in endings):
                raise ValueError("the endings are not strings")
        settings = {name: stored.settings[name] for name in _SETTINGS}
        guesses = stored.settings.get("guesses", False)
        return cls(words, counts, shared, targets, **settings, guesses=guesses)


_SETTINGS = ("endings", "capitals_mark_names", "compounds")


def _alternations(spellings: list[str]) -> dict[str, list[str]]:
    """Pairs of endings that many stems have both of, found among neighbours in sorted order."""
    words = sorted(word for word in spellings if len(word) >= _SHORTEST_STEM)
    seen: Counter[tuple[str, str]] = Counter()
    for distance in (1, 2, 3):
        for one, other in zip(words, words[distance:], strict=False):
            shortest = max(_SHORTEST_STEM, len(one) - _LONGEST_ENDING, len(other) - _LONGEST_ENDING)
            if one[:shortest] == other[:shortest]:
                cut = max(end for end in range(len(one) + 1) if one[:end] == other[:end])
                seen[one[cut:], other[cut:]] += 1
    endings: dict[str, list[str]] = {}
    for (one, other), count in sorted(seen.items()):
        if count >= max(_LEAST_ALTERNATIONS, len(words) / _WORDS_AN_ALTERNATION):
            endings.setdefault(one, []).append(other)
            endings.setdefault(other, []).append(one)
    return endings
