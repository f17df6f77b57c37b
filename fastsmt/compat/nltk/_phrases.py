"""From one sentence pair's links to its phrase pairs, and NLTK's table of them."""

import bisect
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import symmetrise
from _fastsmt.phrases.linked_corpus import LinkedCorpus
from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import check_integer
from fastsmt.alignment._api import check_positions, parse_links, read_links
from fastsmt.compat.nltk._aligned import Link, linked_positions
from fastsmt.compat.nltk._sentences import number_tokens

Phrase: TypeAlias = tuple[str, ...]
Span: TypeAlias = tuple[int, int]

_LONGEST_UNLIMITED = 256  # as in NLTK: the text of all the pairs grows with the cube of the length


def grow_diag_final_and(srclen: int, trglen: int, e2f: str, f2e: str) -> list[tuple[int, int]]:
    """Combine two directions' links, both written `source-target`, as Koehn et al. (2005) do."""
    lengths = check_integer("srclen", srclen, 0), check_integer("trglen", trglen, 0)
    forward, reverse = _read_direction("e2f", e2f, lengths), _read_direction("f2e", f2e, lengths)
    return symmetrise(forward, reverse, "grow-diag-final-and", 1).to_lists()[0]


def phrase_extraction(
    srctext: str, trgtext: str, alignment: Iterable[Link], max_phrase_length: int = 0
) -> set[tuple[Span, Span, str, str]]:
    """Each pair that is consistent with the links: its two spans, and then its two phrases.

    Neither phrase is longer than `max_phrase_length`, unless that is 0.
    """
    source, target = _split("srctext", srctext), _split("trgtext", trgtext)
    limit = check_integer("max_phrase_length", max_phrase_length or 0, 0)
    longest = max(len(source), len(target), 1)
    if not limit and longest > _LONGEST_UNLIMITED:
        raise InputError(f"a sentence of {longest} words needs a max_phrase_length, such as 7")
    (sources, _), (targets, _) = number_tokens([source]), number_tokens([target])
    links = read_links([linked_positions(alignment)], sources, targets)
    corpus = LinkedCorpus(sources, targets, links)
    corpus.add_links(0, 1)
    spans = corpus.list_pairs(0, max_length=min(limit or longest, longest))
    return {
        ((start, stop), (first, end), " ".join(source[start:stop]), " ".join(target[first:end]))
        for start, stop, first, end in spans.tolist()
    }


class PhraseTableEntry(NamedTuple):
    """A translation, and the natural logarithm of its probability."""

    trg_phrase: Phrase
    log_prob: float


class PhraseTable:
    """The translations of source phrases, which are tuples of words, for `StackDecoder`."""

    def __init__(self) -> None:
        self.src_phrases: dict[Phrase, list[PhraseTableEntry]] = {}

    def add(self, src_phrase: Phrase, trg_phrase: Phrase, log_prob: float) -> None:
        """Add one translation of `src_phrase`."""
        entries = self.src_phrases.setdefault(src_phrase, [])
        bisect.insort(entries, PhraseTableEntry(trg_phrase, log_prob), key=lambda e: -e.log_prob)

    def translations_for(self, src_phrase: Phrase) -> list[PhraseTableEntry]:
        """A phrase's translations, likeliest first. One that has none raises `KeyError`."""
        return self.src_phrases[src_phrase]

    def __contains__(self, src_phrase: object) -> bool:
        return src_phrase in self.src_phrases


def _split(name: str, text: object) -> list[str]:
    if not isinstance(text, str):
        raise ArgumentTypeError(f"{name} must be a string, not a {type(text).__name__}")
    return text.split()


def _read_direction(name: str, text: str, lengths: tuple[int, int]) -> Links:
    links = parse_links([" ".join(_split(name, text))], None)
    check_positions(links, np.array([lengths], np.int32), name)
    return links
