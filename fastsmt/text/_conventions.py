"""How a language is written, as learned from a corpus: clitics, abbreviations, case, spacing."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.casing import Respellings, first_words
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.spacing import Spacing, count_gaps
from _fastsmt.text.vocabulary import Vocabulary

_APOSTROPHES = "'’"
_LONGEST_ABBREVIATION = 4
_FEWEST_ABBREVIATION_USES = 3
_ABBREVIATION_SHARE = 0.9
_FEWEST_GAPS = 2
_RESPELLINGS = ("apostrophes", "lowered", "capitalized")


def _no_respellings() -> Respellings:
    return Respellings.from_dict({})


@dataclass
class Conventions:
    """All that a tokenizer learns. With nothing learned, it never changes a word's spelling."""

    # Clitics and words with an apostrophe, to their spelling with the corpus's usual apostrophe.
    apostrophes: Respellings = field(default_factory=_no_respellings)
    abbreviations: Vocabulary = field(default_factory=lambda: Vocabulary.from_words([]))
    # A sentence's first word, to its usual form and back.
    lowered: Respellings = field(default_factory=_no_respellings)
    capitalized: Respellings = field(default_factory=_no_respellings)
    starts_with_capitals: bool = False
    spacing: Spacing = field(
        default_factory=lambda: Spacing(np.zeros(0, np.uint64), np.zeros(0, np.uint8))
    )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        arrays = self.abbreviations.to_arrays("abbreviations.")
        for name in _RESPELLINGS:
            arrays |= getattr(self, name).to_arrays(f"{name}.")
        return arrays | {"spacing.pairs": self.spacing.pairs, "spacing.gaps": self.spacing.gaps}

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, NDArray[Any]], starts_with_capitals: bool
    ) -> "Conventions":
        return cls(
            abbreviations=Vocabulary.from_arrays(arrays, "abbreviations."),
            starts_with_capitals=starts_with_capitals,
            spacing=Spacing(arrays["spacing.pairs"], arrays["spacing.gaps"]),
            **{name: Respellings.from_arrays(arrays, f"{name}.") for name in _RESPELLINGS},
        )


def count_words(corpus: Corpus) -> dict[str, int]:
    counts = np.bincount(corpus.words, minlength=len(corpus.vocabulary))
    return dict(zip(corpus.vocabulary, counts.tolist(), strict=True))


def count_first_words(tokens: Lines) -> dict[str, int]:
    return count_words(Corpus.encode(first_words(tokens)))


def starts_with_capitals(first_counts: dict[str, int]) -> bool:
    """Whether more sentences start with a capital than with a small letter."""
    votes = (
        count * (word[0].istitle() - word[0].islower()) for word, count in first_counts.items()
    )
    return sum(votes) > 0


def learn_spacing(raw: Lines, tokens: Lines) -> Spacing:
    """For each pair of token shapes, whether it mostly has a space, and if so of which kind."""
    pairs, counts = count_gaps(raw, tokens)
    joined, spaced = counts[:, 0], counts[:, 1:].sum(axis=1)
    gaps = np.where(joined > spaced, 0, 1 + counts[:, 1:].argmax(axis=1)).astype(np.uint8)
    decided = (joined + spaced >= _FEWEST_GAPS) & (joined != spaced)
    return Spacing(pairs[decided], gaps[decided])


def learn_abbreviations(corpus: Corpus) -> Vocabulary:
    """Short words that nearly always have a full stop after them, with more of the line to come."""
    words, size = corpus.words, len(corpus.vocabulary)
    stops = np.flatnonzero(words == corpus.vocabulary.find("."))
    inner_stops = stops[~np.isin(stops, corpus.offsets) & ~np.isin(stops + 1, corpus.offsets)]
    stopped = np.bincount(words[inner_stops - 1], minlength=size)
    uses = np.bincount(words, minlength=size)
    likely = (stopped >= _FEWEST_ABBREVIATION_USES) & (stopped >= _ABBREVIATION_SHARE * uses)
    spellings = (corpus.vocabulary[word] for word in np.flatnonzero(likely).tolist())
    return Vocabulary.from_words(
        word for word in spellings if word.isalpha() and len(word) <= _LONGEST_ABBREVIATION
    )


def learn_apostrophes(counts: dict[str, int]) -> Respellings:
    """The clitics, and the usual apostrophe for them and for the words that stay whole."""
    uses: Counter[str] = Counter()
    words = []
    for word, count in counts.items():
        if ("'" in word or "’" in word) and word[0].isalnum():
            uses["’" if "’" in word else "'"] += count
            words.append(word.replace("’", "'"))
    usual = max(_APOSTROPHES, key=uses.__getitem__)
    clitics = _find_clitics(words, counts)
    return Respellings.from_dict(
        {
            cased.replace("'", apostrophe): cased.replace("'", usual)
            for word in [*clitics, *words]
            for cased in (word, word[0].upper() + word[1:], word.upper())
            for apostrophe in _APOSTROPHES
        }
    )


def _find_clitics(words: list[str], counts: dict[str, int]) -> list[str]:
    """The pieces that keep their apostrophe when cut off: l' and qu', or 's and 't.

    Clitics are few and their hosts many, so the corpus's clitics are on the side of the apostrophe
    that has fewer different pieces. A piece with one host that is no word itself, as in
    aujourd'hui, is not a clitic.
    """
    before: defaultdict[str, set[str]] = defaultdict(set)
    behind: defaultdict[str, set[str]] = defaultdict(set)
    for word in words:
        pieces = word.split("'")
        for left, right in pairwise(pieces):
            before[left.lower() + "'"].add(right)
            behind["'" + right.lower()].add(left)
    return [
        clitic
        for clitic, hosts in min(behind, before, key=len).items()
        if len({host.lower() for host in hosts}) > 1 or any(host in counts for host in hosts)
    ]


def learn_casing(tokens: Lines) -> tuple[Respellings, Respellings]:
    """How to give first words their usual form, and how to give them back their capital.

    Only words of the corpus are ever changed, and never those like iPhone or www.example.org.
    """
    counts, first_counts = count_words(Corpus.encode(tokens)), count_first_words(tokens)
    initials = Counter(word[0] for word in first_counts)
    dotted_i = initials["İ"] > initials["I"]  # Turkish and its relatives
    lowered, capitalized = {}, {}
    for word, count in counts.items():
        if word[0].islower():
            capital = ("İ" if dotted_i and word[0] == "i" else word[0].title()) + word[1:]
            if capital in first_counts or (word.islower() and not _is_address(word)):
                capitalized[word] = capital
                if count > counts.get(capital, 0) - first_counts.get(capital, 0):
                    lowered[capital] = word
    restored = capitalized if starts_with_capitals(first_counts) else {}
    return Respellings.from_dict(lowered), Respellings.from_dict(restored)


def _is_address(word: str) -> bool:
    return "@" in word or "://" in word or "." in word[2:-2]
