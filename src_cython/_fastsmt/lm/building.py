"""Builds the query table, from a corpus's n-grams or from the listings of an ARPA file."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm import placing
from _fastsmt.lm.ngrams import Listing, Ngrams, Weights
from _fastsmt.lm.table import MARKERS, NgramTable
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_chunks, run_chunks
from _fastsmt.text.vocabulary import Vocabulary

# The log10 probability of a marker that a file leaves out, as in KenLM.
_UNLISTED = -100.0
_CHUNK = 1 << 16


def table_from_counted(
    vocabulary: Vocabulary,
    orders: Iterable[tuple[Ngrams, Weights]],
    threads: int,
    put_away: Callable[[NDArray[np.uint32]], NDArray[np.uint32]] = lambda entries: entries,
) -> NgramTable:
    """The table of n-grams that know their suffixes and prefixes, given from unigrams up.

    Each order's entries pass through `put_away` once the order above has no more use for them.
    """
    orders = iter(orders)
    unigrams, hashes = placing.place_unigrams(*next(orders)[1])
    slots = np.arange(len(unigrams), dtype=np.uint32)
    entries, counts = [unigrams], [len(unigrams)]
    for length, (ngrams, weights) in enumerate(orders, 2):
        count, lower = len(ngrams.words), (slots, hashes)
        slots, hashes = np.empty(count, np.uint32), np.empty(count, np.uint64)
        entries.append(placing.new_order(count, length))
        locate = partial(placing.locate_counted, ngrams, weights, *lower, hashes, len(entries[-1]))
        counts.append(_insert_all(map_chunks(locate, count, _CHUNK, threads), entries, slots))
        entries[-2] = put_away(entries[-2])
    return NgramTable(vocabulary, entries, counts)


def table_from_listed(
    vocabulary: Vocabulary, listings: Sequence[Listing], name: str, threads: int
) -> NgramTable:
    """The table of the n-grams in the file `name`, with fillers where it has pruned any."""
    listings = list(listings)
    entries = [_place_listed_words(vocabulary, listings[0], name)]
    counts = [len(entries[0]), *(len(listing.words) for listing in listings[1:])]
    while (known := len(entries)) < len(listings):
        listing, lower = listings[known], NgramTable(vocabulary, entries, counts[:known])
        count = len(listing.words)
        entries.append(placing.new_order(count, known + 1))
        locate = partial(placing.locate_listed, lower, listing, len(entries[-1]))
        located = run_chunks(locate, count, _CHUNK, threads)
        if (fillers := _find_fillers(listing, located)) is not None:
            # The order below is built again with them, and they may have gaps of their own.
            listings[known - 1] = join_listings([listings[known - 1], fillers])
            del entries[known - 1 :]
        elif (stored := _insert_all(located, entries, np.empty(count, np.uint32))) < count:
            raise _listed_twice(vocabulary, listing.words[stored], name)
    return NgramTable(vocabulary, entries, counts)


def join_listings(parts: Sequence[Listing]) -> Listing:
    return Listing(*map(np.concatenate, zip(*parts, strict=True)))


def _insert_all(
    located: Iterable[NDArray[np.uint32]],
    entries: Sequence[NDArray[np.uint32]],
    slots: NDArray[np.uint32],
) -> int:
    """Fill the last order of `entries` up to the first repeated n-gram; return how many fit."""
    stored = 0
    for chunk in located:
        added = placing.insert(chunk, entries[-1], entries[-2], slots[stored:])
        stored += added
        if added < len(chunk):
            break
    return stored


def _place_listed_words(vocabulary: Vocabulary, listing: Listing, name: str) -> NDArray[np.uint32]:
    size, words = len(vocabulary) + len(MARKERS), listing.words[:, 0]
    repeated = np.flatnonzero(np.bincount(words) > 1)
    if len(repeated):
        raise _listed_twice(vocabulary, repeated[:1], name)
    probabilities, backoffs = np.full(size, _UNLISTED, np.float32), np.zeros(size, np.float32)
    probabilities[words], backoffs[words] = listing.probabilities, listing.backoffs
    return placing.place_unigrams(probabilities, backoffs)[0]


def _find_fillers(listing: Listing, located: Iterable[NDArray[np.uint32]]) -> Listing | None:
    """The suffixes and prefixes that the order below `listing` lacks, if any."""
    missing = []
    for index, chunk in enumerate(located):
        words = listing.words[index * _CHUNK :][:_CHUNK]
        no_suffix, no_prefix = placing.find_gaps(chunk)
        missing += [words[no_suffix, 1:], words[no_prefix, :-1]]
    if not any(map(len, missing)):
        return None
    words = np.ascontiguousarray(np.unique(np.concatenate(missing), axis=0))
    return Listing(words, np.full(len(words), np.nan, np.float32), np.zeros(len(words), np.float32))


def _listed_twice(vocabulary: Vocabulary, words: Iterable[int], name: str) -> InputError:
    spellings = [*vocabulary, *MARKERS]
    ngram = " ".join(spellings[word] for word in words)
    return InputError(f"{name}: the n-gram {ngram!r} is listed twice; remove one of its lines")
