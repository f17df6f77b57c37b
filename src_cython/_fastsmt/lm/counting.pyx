"""Counts a corpus's n-grams, one order after another, by sorting its positions.

Positions are first grouped by the word there. Each further order splits every group by the
n-gram that ends one position earlier, which is the prefix of the longer n-gram. The group itself
is its suffix. So no n-gram is ever spelled out or hashed, and groups are independent work.
"""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort

from _fastsmt.lm.table cimport WORD_MASK
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.corpus cimport Corpus, CorpusView, Sentence, sentence_at

from itertools import accumulate, pairwise

import numpy as np

from _fastsmt.lm.ngrams import Ngrams
from _fastsmt.lm.table import MARKERS
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order

_CHUNK = 1 << 16           # positions, unless one group has more

cdef enum:
    AHEAD = 32             # how many occurrences the fetching of their ids runs ahead


cdef struct Groups:        # `Ngrams`, with the run of occurrences that belongs to each
    uint32_t* words
    uint32_t* suffixes
    uint32_t* prefixes
    uint32_t* counts
    uint32_t* starts


cdef struct Tokens:
    uint32_t* ids          # at each position, the n-gram of the current order that ends there
    uint64_t* occurrences  # a sort key above a position, in groups
    uint32_t begin         # the id of <s>


cdef inline uint32_t key_of(uint64_t occurrence) noexcept nogil:
    return <uint32_t>(occurrence >> 32)


cdef inline uint32_t position_of(uint64_t occurrence) noexcept nogil:
    return <uint32_t>occurrence


cdef inline void prefetch_id(const Tokens* tokens, int64_t occurrence) noexcept nogil:
    prefetch(&tokens.ids[position_of(tokens.occurrences[occurrence])])


cdef void mark_sentences(const CorpusView* corpus, Tokens* tokens) noexcept nogil:
    """Copy the corpus's words to `tokens.ids`, each sentence between <s> and </s>."""
    cdef uint32_t* ids = tokens.ids
    cdef Py_ssize_t index
    cdef int32_t position
    cdef Sentence sentence
    for index in range(corpus.count):
        sentence = sentence_at(corpus, index)
        ids[0] = tokens.begin
        for position in range(sentence.length):
            ids[position + 1] = sentence.words[position]
        ids[sentence.length + 1] = tokens.begin + 1
        ids += sentence.length + 2


cdef void group_by_word(
    Tokens* tokens, uint32_t size, Groups* groups, uint32_t words
) noexcept nogil:
    """A counting sort of the `size` positions."""
    cdef uint32_t position, word, end = 0
    for word in range(words):
        groups.words[word] = word
        groups.suffixes[word] = groups.prefixes[word] = groups.counts[word] = 0
    for position in range(size):
        groups.counts[tokens.ids[position]] += 1
    for word in range(words):
        end += groups.counts[word]
        groups.starts[word] = end
    for position in reversed(range(size)):
        word = tokens.ids[position]
        groups.starts[word] -= 1
        tokens.occurrences[groups.starts[word]] = position


cdef int64_t sort_groups(
    Tokens* tokens, const Groups* groups, uint32_t first, uint32_t last
) noexcept nogil:
    """Sort the groups from `first` up to `last` by prefix; return how many they will split into."""
    cdef uint64_t* occurrences = tokens.occurrences
    cdef uint32_t group, index, position
    cdef int64_t distinct = 0
    # In a loop of its own, where the cache misses overlap. Position 0 is an <s>, and never sorted.
    for index in range(groups.starts[first], groups.starts[last - 1] + groups.counts[last - 1]):
        position = position_of(occurrences[index])
        occurrences[index] = pack_pair(tokens.ids[position - (position > 0)], position)
    for group in range(first, last):
        if groups.words[group] == tokens.begin or groups.counts[group] == 0:
            continue
        occurrences = tokens.occurrences + groups.starts[group]
        distinct += 1
        if groups.counts[group] > 1:
            sort(occurrences, occurrences + groups.counts[group])
            for index in range(1, groups.counts[group]):
                distinct += key_of(occurrences[index]) != key_of(occurrences[index - 1])
    return distinct


cdef void split_groups(
    Tokens* tokens, const Groups* groups, uint32_t first, uint32_t last,
    Groups* longer, uint32_t ngram,
) noexcept nogil:
    """Make an n-gram of each run of one prefix in the sorted groups. Ids start from `ngram`."""
    cdef uint32_t group, index, stop, prefix, first_ngram = ngram
    cdef int64_t final = groups.starts[last - 1] + <int64_t>groups.counts[last - 1] - 1
    for group in range(first, last):
        if groups.words[group] == tokens.begin:
            continue
        index = groups.starts[group]
        stop = index + groups.counts[group]
        while index < stop:
            prefix = key_of(tokens.occurrences[index])
            longer.suffixes[ngram], longer.prefixes[ngram] = group, prefix
            longer.starts[ngram] = index
            while index < stop and key_of(tokens.occurrences[index]) == prefix:
                prefetch_id(tokens, min(<int64_t>index + AHEAD, final))
                tokens.ids[position_of(tokens.occurrences[index])] = ngram
                index += 1
            longer.counts[ngram] = index - longer.starts[ngram]
            ngram += 1
    for index in range(first_ngram, ngram):
        longer.words[index] = groups.words[longer.prefixes[index]]


cdef class Order:
    """Owns the arrays of one order's `Groups`."""

    cdef object ngrams, starts
    cdef Groups groups

    def __cinit__(self, Py_ssize_t count):
        self.ngrams = Ngrams(*[np.empty(count, np.uint32) for _ in Ngrams._fields])
        self.starts = np.empty(count, np.uint32)
        self.groups.words = <uint32_t*>array_data(self.ngrams.words, "uint32")
        self.groups.suffixes = <uint32_t*>array_data(self.ngrams.suffixes, "uint32")
        self.groups.prefixes = <uint32_t*>array_data(self.ngrams.prefixes, "uint32")
        self.groups.counts = <uint32_t*>array_data(self.ngrams.counts, "uint32")
        self.groups.starts = <uint32_t*>array_data(self.starts, "uint32")


cdef class NgramCounter:
    """Holds a corpus's n-grams of one order, unigrams at first."""

    cdef object _ids, _occurrences
    cdef Tokens tokens
    cdef Order current

    def __cinit__(self, Corpus corpus not None):
        cdef int64_t size = len(corpus.words) + 2 * len(corpus)
        cdef uint32_t words = len(corpus.vocabulary) + len(MARKERS)
        if size >> 32 or words > <uint32_t>WORD_MASK:
            raise InputError(f"{size:,} tokens, {words:,} different, are too many for one model")
        self._ids, self._occurrences = np.empty(size, np.uint32), np.empty(size, np.uint64)
        self.tokens.ids = <uint32_t*>array_data(self._ids, "uint32")
        self.tokens.occurrences = <uint64_t*>array_data(self._occurrences, "uint64")
        self.tokens.begin = len(corpus.vocabulary) + MARKERS.index("<s>")
        self.current = Order(words)
        with nogil:
            mark_sentences(&corpus.view, &self.tokens)
            group_by_word(&self.tokens, <uint32_t>size, &self.current.groups, words)

    @property
    def ngrams(self):
        return self.current.ngrams

    def lengthen(self, threads):
        """Move on to the next order."""
        starts, marks = self.current.starts, np.arange(0, len(self._ids), _CHUNK, np.uint32)
        bounds = {0, len(starts), *np.searchsorted(starts, marks).tolist()}
        chunks = list(pairwise(sorted(bounds)))
        sizes = map_in_order(lambda chunk: self._sort(*chunk), chunks, threads)
        *first_ids, count = accumulate(sizes, initial=0)
        longer = Order(count)
        jobs = zip(chunks, first_ids)
        list(map_in_order(lambda job: self._split(*job[0], longer, job[1]), jobs, threads))
        self.current = longer

    def _sort(self, uint32_t first, uint32_t last):
        cdef int64_t distinct
        with nogil:
            distinct = sort_groups(&self.tokens, &self.current.groups, first, last)
        return distinct

    def _split(self, uint32_t first, uint32_t last, Order longer, uint32_t first_id):
        with nogil:
            split_groups(&self.tokens, &self.current.groups, first, last, &longer.groups, first_id)
