"""The n-gram table that queries run on, and the scoring of whole sentences with it."""

from libc.stdint cimport int32_t, uint32_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.lm.buckets cimport BUCKET_SLOTS, Bucket, Levels
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.escaping cimport append_escaped
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport Vocabulary, spelling_of

import numpy as np

from _fastsmt.support.errors import ModelError

DAMAGED = "a language model is damaged"
HIGHEST_ORDER = MAX_ORDER
MARKERS = ("<unk>", "<s>", "</s>")     # in the order of their ids

cdef enum:
    WORDS_AHEAD = 8        # how far the fetching of n-grams runs ahead of their scoring


cdef struct SentenceScore:
    double total           # log10 probability of the words and </s>
    double tokens          # how many those are
    double unknown_total   # the same two for the unknown words alone
    double unknown_tokens


cdef class ForeignLayout:
    """A subclass fills in the view."""


cdef class NgramTable:
    """An n-gram model held in one array an order, each of which can be mapped from a file.

    With `levels`, the layout is the compact one.
    """

    def __cinit__(self, Vocabulary vocabulary not None, entries, counts, levels=None, foreign=None):
        self.vocabulary = vocabulary
        self.entries = tuple(entries)
        self.counts = tuple(counts)
        self.levels = levels
        self.foreign = foreign
        if foreign is not None:
            self.view = foreign_view(foreign, self.entries[0], len(self.counts))
            return
        if not (
            1 <= len(self.entries) == len(self.counts) <= MAX_ORDER
            and _is_order(self.entries[0], self.counts[0], False)
            and all([
                _is_order(array, count, levels is not None)
                for array, count in zip(self.entries[1:], self.counts[1:])
            ])
            and (levels is None or _are_levels(levels, len(self.entries)))
            and len(self.entries[0]) == len(vocabulary) + len(MARKERS) <= WORD_MASK
        ):
            raise ModelError(DAMAGED)
        self.view.order = len(self.entries)
        self.view.unknown = vocabulary.view.size
        self.view.begin = vocabulary.view.size + 1
        self.view.end = vocabulary.view.size + 2
        for index, array in enumerate(self.entries):
            self.view.entries[index] = <const Entry*>array_data(array, "uint32")
            self.view.buckets[index] = <const Bucket*>self.view.entries[index]
            self.view.capacities[index] = <uint32_t>len(array)
        if levels is not None:
            self.view.levels = <const Levels*>array_data(levels, "float32")

    def __reduce__(self):
        return NgramTable, (self.vocabulary, self.entries, self.counts, self.levels, self.foreign)

    def find_all(self, Vocabulary words not None):
        """For each of `words`, its id here, or that of <unk>."""
        ids = np.empty(words.view.size, np.int32)
        cdef int32_t* found = <int32_t*>array_data(ids, "int32")
        cdef int32_t word
        with nogil:
            for word in range(words.view.size):
                found[word] = find_escaped_too(self, spelling_of(&words.view, word))
        return ids

    @property
    def order(self):
        return self.view.order

    def score_lines(self, Lines lines not None, scores, Py_ssize_t start, Py_ssize_t stop):
        """Score a run of tokenised lines. `scores` has a zeroed `SentenceScore` for each line."""
        cdef SentenceScore* rows = <SentenceScore*>array_data(scores, "float64")
        cdef vector[int32_t] words
        cdef Py_ssize_t index
        with nogil:
            for index in range(start, stop):
                encode_sentence(self, line_at(&lines.view, index), &words)
                score_sentence(&self.view, words.data(), words.size(), &rows[index])


cdef NgramView foreign_view(ForeignLayout layout, unigrams, int32_t order) except *:
    cdef NgramView view
    cdef const Foreign* foreign = &layout.view
    cdef int32_t index
    view.order, view.unknown = order, 0
    view.levels = NULL
    view.foreign = foreign
    view.begin = foreign.find(foreign.layout, Text(b"<s>", 3))
    view.end = foreign.find(foreign.layout, Text(b"</s>", 4))
    for index in range(order):     # so that `home_entry` gives a harmless place
        view.entries[index] = <const Entry*>array_data(unigrams, "uint32")
        view.capacities[index] = 0
    return view


def _is_order(entries, count, compact):
    row = sizeof(Bucket) if compact else sizeof(Entry)
    slots = <int>BUCKET_SLOTS if compact else 1
    return (
        entries.shape[1:] == (row // sizeof(uint32_t),)
        and 0 < len(entries) < 2 ** 32
        and type(count) is int and 0 <= count <= slots * len(entries)
    )


def _are_levels(levels, order):
    shape = order - 1, sizeof(Levels) // sizeof(float)
    return levels.shape == shape and (abs(levels) <= 1000).all()


cdef inline int32_t find_escaped_too(NgramTable table, Text spelling) except -1 nogil:
    """A foreign file may have been made from our ARPA text, which escapes a few words."""
    cdef int32_t word = find_model_word(table, spelling)
    if table.view.foreign == NULL or word != table.view.unknown or not spelling.size:
        return word
    return find_escaped(table, spelling)


cdef int32_t find_escaped(NgramTable table, Text spelling) except -1 nogil:
    cdef string escaped
    append_escaped(&escaped, spelling)
    return find_model_word(table, Text(escaped.data(), escaped.size()))


cdef int encode_sentence(NgramTable table, Text line, vector[int32_t]* words) except -1 nogil:
    cdef Text token
    refill(words[0], 1, table.view.begin)
    while next_token(&line, &token):
        words.push_back(find_escaped_too(table, token))
    words.push_back(table.view.end)
    return 0


cdef void score_sentence(
    const NgramView* model, const int32_t* words, Py_ssize_t count, SentenceScore* score
) noexcept nogil:
    """Add up the scores of `words`, which run from <s> to </s>."""
    cdef State[2] states
    cdef Match match
    cdef Py_ssize_t index, fetched = 1
    cdef float value
    begin_sentence(model, &states[0])
    for index in range(1, count):
        while fetched < min(count, index + WORDS_AHEAD):
            fetched += 1
            prefetch_probes(model, words, fetched, USUAL_REACH)
        value = score_word(model, &states[~index & 1], words[index], &states[index & 1], &match)
        score.total += value
        if words[index] == model.unknown:
            score.unknown_total += value
            score.unknown_tokens += 1
    score.tokens = count - 1
