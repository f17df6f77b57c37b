"""The n-gram table that queries run on, and the scoring of whole sentences with it."""

from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.lm.buckets cimport BUCKET_SLOTS, Bucket, Levels
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport Vocabulary, find_word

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


cdef class NgramTable:
    """An n-gram model held in one array an order, each of which can be mapped from a file.

    With `levels`, the layout is the compact one.
    """

    def __cinit__(self, Vocabulary vocabulary not None, entries, counts, levels=None):
        self.vocabulary = vocabulary
        self.entries = tuple(entries)
        self.counts = tuple(counts)
        self.levels = levels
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
        return NgramTable, (self.vocabulary, self.entries, self.counts, self.levels)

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


cdef int encode_sentence(NgramTable table, Text line, vector[int32_t]* words) except -1 nogil:
    cdef Text token
    cdef int32_t word
    refill(words[0], 1, table.view.begin)
    while next_token(&line, &token):
        word = find_word(&table.vocabulary.view, token)
        words.push_back(word if word != ABSENT else table.view.unknown)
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
