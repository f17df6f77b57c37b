"""Puts n-grams into the hash tables of `table.pxd`, one order after another.

An n-gram is first located, which any thread may do: that finds the slots of its suffix and
prefix in the order below. It is then inserted, by one thread, so that collisions always end alike.
"""

from libc.math cimport isnan
from libc.stdint cimport int32_t, uint32_t, uint64_t

from _fastsmt.lm.table cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, FILLER, WORD_MASK, Entry, Match, NgramTable, NgramView,
    extend_left, match_word, prefetch_suffixes
)
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport bucket_of, extend_hash

import numpy as np

from _fastsmt.support.errors import InputError

cdef enum:
    LOCATED_AHEAD = 6      # how many n-grams the fetching of slots runs ahead
    INSERTED_AHEAD = 24

cdef uint32_t NOWHERE = 0xFFFFFFFFU


cdef struct Located:
    Entry entry            # `suffix` is NOWHERE if the order below lacks it
    uint32_t prefix        # slot of the n-gram without its last word, or NOWHERE
    uint32_t home          # the slot at which the search for a free one starts


cdef inline Entry make_entry(
    uint32_t suffix, uint32_t word, float probability, float backoff
) noexcept nogil:
    return Entry(suffix, word | EXTENDS_RIGHT if backoff != 0 else word, probability, backoff)


cdef new_located(Py_ssize_t count):
    return np.empty((count, sizeof(Located) // sizeof(uint32_t)), np.uint32)


def new_order(Py_ssize_t count, int length):
    """The free slots for `count` n-grams of `length` words."""
    # Most failed searches are for bigrams and trigrams, and free slots keep them short.
    capacity = count if length == 1 else 2 * count + 1 if length <= 3 else count + count // 2 + 1
    if capacity >= NOWHERE:
        raise InputError(f"{count:,} different {length}-grams are more than a model can hold")
    entries = np.zeros((capacity, sizeof(Entry) // sizeof(uint32_t)), np.uint32)
    entries[:, 1] = WORD_MASK
    return entries


def place_unigrams(const float[::1] probabilities, const float[::1] backoffs):
    """The entries of the words 0, 1, 2..., and their hashes."""
    entries = new_order(len(probabilities), 1)
    hashes = np.empty(len(probabilities), np.uint64)
    cdef Entry* unigrams = <Entry*>array_data(entries, "uint32")
    cdef uint64_t[::1] word_hashes = hashes
    cdef uint32_t word
    with nogil:
        for word in range(<uint32_t>probabilities.shape[0]):
            unigrams[word] = make_entry(0, word, probabilities[word], backoffs[word])
            word_hashes[word] = extend_hash(0, word)
    return entries, hashes


def locate_counted(
    ngrams, weights, const uint32_t[::1] lower_slots, const uint64_t[::1] lower_hashes,
    uint64_t[::1] hashes, uint32_t capacity, Py_ssize_t start, Py_ssize_t stop,
):
    """Locate a run of `Ngrams`, from the slots and hashes of the order below. Sets `hashes`."""
    cdef const uint32_t[::1] words = ngrams.words
    cdef const uint32_t[::1] suffixes = ngrams.suffixes, prefixes = ngrams.prefixes
    cdef const float[::1] probabilities = weights.probabilities, backoffs = weights.backoffs
    result = new_located(stop - start)
    cdef Located* located = <Located*>array_data(result, "uint32")
    cdef Py_ssize_t index
    with nogil:
        for index in range(start, stop):
            hashes[index] = extend_hash(lower_hashes[suffixes[index]], words[index])
            located.entry = make_entry(
                lower_slots[suffixes[index]], words[index], probabilities[index], backoffs[index]
            )
            located.prefix = lower_slots[prefixes[index]]
            located.home = <uint32_t>bucket_of(hashes[index], capacity)
            located += 1
    return result


cdef inline Match find_ngram(const NgramView* model, const int32_t* words) noexcept nogil:
    """The match of `words`, as many as the model's order. Its slot is NOWHERE if it fails."""
    cdef Match match = match_word(model, words[model.order - 1])
    while match.length < model.order:
        if not extend_left(model, &match, words[model.order - 1 - match.length]):
            match.slot = NOWHERE
            break
    return match


cdef inline Located locate(
    const NgramView* lower, const int32_t* words, float probability, float backoff,
    uint32_t capacity,
) noexcept nogil:
    cdef Match prefix = find_ngram(lower, words), suffix = find_ngram(lower, words + 1)
    cdef Located located
    located.entry = make_entry(suffix.slot, words[0], probability, backoff)
    located.prefix = prefix.slot
    located.home = <uint32_t>bucket_of(extend_hash(suffix.hash, words[0]), capacity)
    if isnan(probability):
        located.entry.word |= FILLER
        located.entry.probability = prefix.backoff + suffix.probability
    return located


def locate_listed(
    NgramTable lower not None, listing, uint32_t capacity, Py_ssize_t start, Py_ssize_t stop
):
    """Locate a run of a `Listing` by searching `lower`, the table of all shorter n-grams."""
    cdef const int32_t[:, ::1] words = listing.words
    cdef const float[::1] probabilities = listing.probabilities, backoffs = listing.backoffs
    result = new_located(stop - start)
    cdef Located* located = <Located*>array_data(result, "uint32")
    cdef const NgramView* model = &lower.view
    cdef Py_ssize_t index
    with nogil:
        for index in range(start, stop):
            if index + LOCATED_AHEAD < stop:
                prefetch_suffixes(model, &words[index + LOCATED_AHEAD, 0], model.order)
                prefetch_suffixes(model, &words[index + LOCATED_AHEAD, 1], model.order)
            located[index - start] = locate(
                model, &words[index, 0], probabilities[index], backoffs[index], capacity
            )
    return result


def find_gaps(located):
    """Which of the located n-grams lack their suffix, and which their prefix."""
    return located[:, 0] == NOWHERE, located[:, sizeof(Entry) // sizeof(uint32_t)] == NOWHERE


cdef inline uint32_t claim_slot(
    Entry* entries, uint32_t capacity, const Located* ngram
) noexcept nogil:
    """Store an n-gram and return its slot, or NOWHERE if it is there already."""
    cdef uint32_t slot = ngram.home, word = ngram.entry.word & WORD_MASK
    while entries[slot].word != WORD_MASK:
        if entries[slot].suffix == ngram.entry.suffix and entries[slot].word & WORD_MASK == word:
            return NOWHERE
        slot = slot + 1 if slot + 1 < capacity else 0
    entries[slot] = ngram.entry
    return slot


def insert(located, entries, lower_entries, uint32_t[::1] slots):
    """Store located n-grams, set their `slots`, and flag their suffixes and prefixes.

    Returns how many were stored: all of them, or those before one that is there already.
    """
    cdef const Located* ngrams = <const Located*>array_data(located, "uint32")
    cdef Entry* table = <Entry*>array_data(entries, "uint32")
    cdef Entry* lower = <Entry*>array_data(lower_entries, "uint32")
    cdef uint32_t capacity = len(entries)
    cdef Py_ssize_t count = len(located), index = 0
    cdef const Located* later
    with nogil:
        while index < count:
            later = &ngrams[min(index + INSERTED_AHEAD, count - 1)]
            prefetch(&table[later.home])
            prefetch(&lower[later.entry.suffix])
            prefetch(&lower[later.prefix])
            slots[index] = claim_slot(table, capacity, &ngrams[index])
            if slots[index] == NOWHERE:
                break
            lower[ngrams[index].entry.suffix].word |= EXTENDS_LEFT
            lower[ngrams[index].prefix].word |= EXTENDS_RIGHT
            index += 1
    return index
