"""Building a model in the compact layout, and getting its n-grams back out of it.

An n-gram takes about five bytes (after Talbot and Brants 2008). The hash of its words gives a
bucket of one cache line, and a 16-bit fingerprint to look for there. A language model also lists
its n-grams' words, in two more bytes each, so that it can be exported. Translating never reads
them.

The models of operation sequences and word classes lose their rarest long n-grams until they have 2
million, or two for every three tokens if that is more. Exact ones do so from 30 million on.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm import compacting
from _fastsmt.lm.building import table_from_listed
from _fastsmt.lm.ngrams import Listing, Ngrams, Weights
from _fastsmt.lm.placing import place_unigrams
from _fastsmt.lm.table import DAMAGED, NgramTable
from _fastsmt.support.errors import ModelError
from _fastsmt.support.packing import pack_bits, unpack_bits
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import release_all, spill

_CHUNK = 1 << 16


def compact_ngrams(
    vocabulary: Vocabulary, orders: list[Ngrams], weights: list[Weights]
) -> NgramTable:
    """Empties the two lists, so that each order is freed once it is in the table."""
    counts = [len(ngrams.words) for ngrams in orders]
    unigrams, hashes = place_unigrams(*weights[0])
    compacting.flag_unigrams(unigrams, *_find_extended(orders, weights))
    entries, levels = [unigrams], np.zeros((len(orders) - 1, compacting.LEVELS), np.float32)
    for row in levels:
        del orders[0], weights[0]
        extended = _find_extended(orders, weights)
        writer = compacting.BucketWriter(orders[0], weights[0], hashes, *extended)
        run_chunks(writer.add, len(orders[0].words), _CHUNK, threads=1)
        row[:], hashes = writer.levels(), writer.hashes
        entries.append(spill(writer.array))
        del writer, extended
        release_all()
    return NgramTable(vocabulary, entries, counts, levels)


def _find_extended(
    orders: list[Ngrams], weights: list[Weights]
) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Which of the first order's n-grams end a longer one, and which start one or back off."""
    ends, starts = np.zeros(len(orders[0].words), np.uint8), weights[0].backoffs != 0
    if len(orders) > 1:
        compacting.mark(ends, orders[1].suffixes)
        compacting.mark(starts.view(np.uint8), orders[1].prefixes)
    return ends, starts.view(np.uint8)


def list_words(orders: list[Ngrams]) -> dict[str, NDArray[np.uint8]]:
    """The words that the buckets leave out, in about two bytes an n-gram. No query reads them.

    An n-gram is its first word and its suffix. The suffixes' numbers never fall, so they are kept
    as steps: a 1 for each n-gram, after as many 0s as its suffix is further on than the last one.
    """
    arrays, width = {}, len(orders[0].words).bit_length()
    for length, ngrams in enumerate(orders[1:], 2):
        steps = np.zeros(len(ngrams.words) + len(orders[length - 2].words), np.uint8)
        places = np.arange(len(ngrams.words), dtype=np.uint32)
        places += ngrams.suffixes
        compacting.mark(steps, places)
        arrays[f"listed.{length}-gram suffixes"] = np.packbits(steps)
        arrays[f"listed.{length}-gram words"] = pack_bits(ngrams.words, width)
    return arrays


def exact_table(table: NgramTable, listed: dict[str, NDArray[Any]], threads: int) -> NgramTable:
    """The same n-grams with the same rounded weights, in the layout that can be walked."""
    listings = []
    for words in _spell_out(table, listed):
        listing = Listing(words, *np.empty((2, len(words)), np.float32))
        read = partial(compacting.read_weights, table, listing)
        if not all(run_chunks(read, len(words), _CHUNK, threads)):
            raise ModelError(DAMAGED)
        listings.append(listing)
    return table_from_listed(table.vocabulary, listings, DAMAGED, threads)


def _spell_out(table: NgramTable, listed: dict[str, NDArray[Any]]) -> Iterator[NDArray[np.int32]]:
    """For each order, a row of words for each n-gram."""
    size = len(table.entries[0])
    yield (words := np.arange(size, dtype=np.int32)[:, None])
    for length, count in enumerate(table.counts[1:], 2):
        try:
            first = unpack_bits(listed[f"listed.{length}-gram words"], count, size.bit_length())
            steps = np.flatnonzero(np.unpackbits(listed[f"listed.{length}-gram suffixes"]))
            words = np.column_stack([first.view(np.int32), words[steps - np.arange(len(steps))]])
        except (LookupError, TypeError, ValueError):
            raise ModelError(DAMAGED) from None
        if first.max(initial=0) >= size:
            raise ModelError(DAMAGED)
        yield words
