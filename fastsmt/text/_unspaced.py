"""Learning word-like chunks in scripts that put no spaces between words, such as Thai.

Neighbouring letters are merged, as in byte-pair encoding, where they meet far more often than
chance would have it. A long word is then a few tokens, and fits in a phrase. Chinese characters
are about as long as words already, and stay alone.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.casing import Respellings
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.spacing import find_seams
from _fastsmt.text.vocabulary import Vocabulary

_LETTERS = (
    "\u0e01-\u0e4e\u0e81-\u0ece\u1000-\u103f\u1050-\u108f\u1780-\u17d3"  # Thai to Khmer
    "\u3041-\u3096\u3099\u309a\u30a1-\u30fa\u30fc"  # kana
)
_HAN = "\u3005\u3400-\u9fff\uf900-\ufaff"
_ROUNDS = 30
_MOST_LETTERS = 1_000_000  # that are learned from
_LONGEST_CHUNK = 24  # characters
_LEAST_GAIN = 200  # nats that a merge must save, unless one letter nearly predicts the other
_SPACED_WORDS = 0.2  # with a space at more than this share of the seams, words have been parted
_SPACED_CLAUSES = 0.01  # of lines with such a space, for it to be worth a token


class Chunking(NamedTuple):
    chunks: Respellings  # each to itself; the starts of chunks are there too, with no entry
    marks_spaces: bool  # whether a space between chunks is a token
    is_spaced: bool  # whether there is a space between any two chunks


def learn_chunks(lines: Lines, split: Callable[[Lines], Lines]) -> Chunking | None:
    """None if the text has next to no such letters. `split` cuts lines into letters."""
    sample = lines.take(np.arange(0, len(lines), 1 + len(lines.data) // (8 * _MOST_LETTERS)))
    seams = find_seams(sample)
    if len(seams) < max(len(sample), 1):
        return None
    text = sample.data.decode()
    if seams[:, 3].mean() > _SPACED_WORDS:
        return Chunking(_lexicon(set(re.findall(f"[{_LETTERS}{_HAN}]{{2,}}", text))), False, True)
    # A sentence that is repeated says nothing more about where its words end.
    runs = dict.fromkeys(re.findall(f"[{_LETTERS}]{{2,}}", text))
    spaced_lines = len(np.unique(seams[seams[:, 3] > 0, 0]))
    chunks = _merge(Corpus.encode(split(Lines.from_strings(runs))))
    return Chunking(_lexicon(chunks), spaced_lines > _SPACED_CLAUSES * len(sample), False)


def _merge(runs: Corpus) -> set[str]:
    spellings = list(runs.vocabulary)
    text = np.insert(runs.words.astype(np.int64), runs.offsets[1:], -1)
    for _ in range(_ROUNDS):
        if not (merges := _choose_merges(text, spellings)):
            break
        keys = np.array([left << 32 | right for left, right in merges])
        order, pairs = keys.argsort(), text[:-1] << 32 | text[1:]
        found = order[np.searchsorted(keys, pairs, sorter=order).clip(max=len(keys) - 1)]
        places = np.flatnonzero(keys[found] == pairs)
        text[places] = len(spellings) + found[places]
        text = np.delete(text, places + 1)
        spellings += [spellings[left] + spellings[right] for left, right in merges]
    return {spellings[chunk] for chunk in np.unique(text[text >= len(runs.vocabulary)])}


def _choose_merges(text: NDArray[np.int64], spellings: list[str]) -> list[tuple[int, int]]:
    """The best pairs of this round, of which no two overlap anywhere."""
    counts, inside = np.bincount(text[text >= 0], minlength=1), (text[:-1] >= 0) & (text[1:] >= 0)
    pairs, together = np.unique((text[:-1] << 32 | text[1:])[inside], return_counts=True)
    left, right = pairs >> 32, pairs & 0xFFFFFFFF
    gain = together * np.log(together * counts.sum() / (counts[left] * counts[right]))
    predicts = (together > 1) & (2 * together > np.minimum(counts[left], counts[right]))
    worthy = np.flatnonzero((left != right) & (predicts | (gain > _LEAST_GAIN)))
    closeness = together[worthy] / np.sqrt(counts[left[worthy]] * counts[right[worthy]])
    merges, lefts, rights = [], set(), set()
    for at in worthy[np.argsort(-closeness, kind="stable")]:
        one, other = int(left[at]), int(right[at])
        fits = len(spellings[one] + spellings[other]) <= _LONGEST_CHUNK
        if fits and one not in rights and other not in lefts:
            merges.append((one, other))
        if fits:  # a pair that waits still goes before the weaker ones
            lefts.add(one)
            rights.add(other)
    return merges


def _lexicon(chunks: set[str]) -> Respellings:
    chunks = {chunk for chunk in chunks if len(chunk) <= _LONGEST_CHUNK}
    starts = sorted({chunk[:end] for chunk in chunks for end in range(2, len(chunk) + 1)})
    whole = [at if start in chunks else -1 for at, start in enumerate(starts)]
    return Respellings(Vocabulary.from_words(starts), np.array(whole, np.int32))
