"""How a language is written, as learned from a corpus: clitics, abbreviations, case, spacing."""

import functools
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.casing import Respellings, first_words
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.spacing import Spacing, count_gaps
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Stored

_LONGEST_ABBREVIATION = 4
_FEWEST_ABBREVIATION_USES = 3
_ABBREVIATION_SHARE = 0.9
_FEWEST_GAPS = 2
_RESPELLINGS = ("apostrophes", "lowered", "capitalized")
_MIXED_SHARE = 0.1
# Each is saved only if it differs from this.
_FLAGS = dict.fromkeys(("marks_spaces", "glottal", "mixes_case", "number_class"), False) | {
    "learned": True
}


def _no_respellings() -> Respellings:
    return Respellings.from_dict({})


@dataclass(eq=False, repr=False)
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
    chunks: Respellings = field(default_factory=_no_respellings)  # of scripts without spaces
    marks_spaces: bool = False  # a space between two chunks is a token
    glottal: bool = False  # an apostrophe is a letter, at a word's edge too
    mixes_case: bool = False  # many sentences start with a capital, and many do not
    number_class: bool = False  # the model saw one token for all whole numbers from 10 up
    letter_signs: str = ""  # signs that are no mark of code in this corpus
    learned: bool = False  # it belongs to a model

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        arrays = self.abbreviations.to_arrays("abbreviations.")
        for name in (*_RESPELLINGS, *["chunks"] * bool(len(self.chunks))):
            arrays |= getattr(self, name).to_arrays(f"{name}.")
        arrays |= {"spacing.pairs": self.spacing.pairs, "spacing.gaps": self.spacing.gaps}
        flags = {
            name: own for name, usual in _FLAGS.items() if (own := getattr(self, name)) != usual
        }
        signs = {"letter_signs": self.letter_signs} if self.letter_signs else {}
        return {"starts_with_capitals": self.starts_with_capitals, **flags, **signs}, arrays

    @classmethod
    def from_stored(cls, stored: Stored) -> "Conventions":
        settings, arrays = stored.settings, stored.arrays
        names = (*_RESPELLINGS, *["chunks"] * ("chunks.replacements" in arrays))
        fields: dict[str, Any] = {
            name: Respellings.from_arrays(arrays, f"{name}.") for name in names
        }
        fields |= {name: bool(settings.get(name, usual)) for name, usual in _FLAGS.items()}
        return cls(
            abbreviations=Vocabulary.from_arrays(arrays, "abbreviations."),
            starts_with_capitals=bool(settings["starts_with_capitals"]),
            spacing=Spacing(arrays["spacing.pairs"], arrays["spacing.gaps"]),
            letter_signs=str(settings.get("letter_signs", "")),
            **fields,
        )

    @functools.cached_property
    def has_dotted_capital_i(self) -> bool:
        """As in Turkish."""
        spellings = self.capitalized.to_arrays("")["spellings"].tobytes()
        return "İ".encode() in spellings and "ı".encode() in spellings

    def is_word(self, word: str) -> bool:
        """Whether the corpus mostly has it in small letters."""
        return self.lowered.get(word.capitalize()) is not None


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


def mixes_case(first_counts: dict[str, int]) -> bool:
    """Whether a sentence's first letter is a choice, as it is in software's messages."""
    capitals = sum(count for word, count in first_counts.items() if word[0].istitle())
    small = sum(count for word, count in first_counts.items() if word[0].islower())
    return min(capitals, small) > _MIXED_SHARE * (capitals + small)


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
