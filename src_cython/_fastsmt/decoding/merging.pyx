"""A table of newly learned pairs, merged into the main table as it is read."""

from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Input, OptionSource, Phrase
from _fastsmt.phrases.scoring cimport SOURCE_GIVEN_TARGET, TARGET_GIVEN_SOURCE, TRANSLATION_SCORES
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arena cimport allocate
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport hash_bytes, pack_pair


cdef inline float pooled(float one, float one_total, float other, float other_total) noexcept nogil:
    """The log relative frequency in two corpora together."""
    return log((exp(one) * one_total + exp(other) * other_total) / max(one_total + other_total, 1))


cdef inline float* own_scores(Input* sentence, Pair* pair) except NULL nogil:
    cdef float* scores = <float*>allocate(&sentence.arena, TRANSLATION_SCORES * sizeof(float))
    pair.scores = <float*>memcpy(scores, pair.scores, TRANSLATION_SCORES * sizeof(float))
    return scores


cdef inline int64_t match_of(HashTable* index, vector[Pair]* old, const Pair* pair) noexcept nogil:
    cdef size_t size = 4 * pair.target_length
    cdef int64_t found = find_value(index, hash_bytes(<const char*>pair.target, size))
    if found == ABSENT or old[0][found].target_length != pair.target_length:
        return ABSENT
    return found if memcmp(old[0][found].target, pair.target, size) == 0 else ABSENT


cdef int merge_pairs(Input* sentence, vector[Pair]* old, vector[Pair]* new) except -1 nogil:
    """Add the counts of `new` to `old`. An old pair keeps its lexical weights and its links."""
    cdef float old_total = old.front().source_count, new_total = new.front().source_count
    cdef float old_share = log(max(old_total, 1) / (old_total + new_total))
    cdef float new_share = log(new_total / (old_total + new_total))
    cdef HashTable index
    cdef size_t number
    cdef int64_t found
    cdef float* scores
    cdef Pair* kept
    cdef Pair pair
    reset_table(&index, old.size())
    for number in range(old.size()):
        kept = &old[0][number]
        find_or_add(&index, hash_bytes(<const char*>kept.target, 4 * kept.target_length), number)
        scores = own_scores(sentence, kept)
        scores[TARGET_GIVEN_SOURCE] += old_share
        kept.source_count += new_total
    for pair in new[0]:
        scores = own_scores(sentence, &pair)
        scores[TARGET_GIVEN_SOURCE] += new_share
        pair.source_count += old_total
        found = match_of(&index, old, &pair)
        if found == ABSENT:
            old.push_back(pair)
            continue
        kept = &old[0][found]
        scores = <float*>kept.scores
        scores[TARGET_GIVEN_SOURCE] = log(
            exp(scores[TARGET_GIVEN_SOURCE]) + exp(pair.scores[TARGET_GIVEN_SOURCE])
        )
        scores[SOURCE_GIVEN_TARGET] = pooled(
            scores[SOURCE_GIVEN_TARGET], kept.target_count,
            pair.scores[SOURCE_GIVEN_TARGET], pair.target_count,
        )
        kept.reordering = pair.reordering if pair.count > kept.count else kept.reordering
        kept.count += pair.count
        kept.target_count += pair.target_count
    return 0


cdef class MergedSource(OptionSource):
    """The pairs of `learned` must stay valid while `main` is read.

    A key is twice the main source's, or if the phrase was learned, twice that source's and one.
    """

    cdef OptionSource main, learned

    def __init__(self, OptionSource main not None, OptionSource learned not None):
        if not main.score_count == learned.score_count == TRANSLATION_SCORES:
            raise ValueError("only tables with the four usual scores can be merged")
        self.main, self.learned = main, learned
        self.score_count, self.limit = main.score_count, main.limit

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef vector[Phrase] old
        cdef HashTable* hidden = &sentence.hidden_keys
        cdef HashTable spans
        cdef Phrase phrase
        cdef size_t index
        self.learned.find_phrases(sentence, max_length, phrases)
        self.main.find_phrases(sentence, max_length, &old)
        reset_table(&spans, phrases.size())
        reset_table(hidden, phrases.size())
        for index in range(phrases.size()):
            phrases[0][index].key = 2 * phrases[0][index].key + 1
            find_or_add(&spans, pack_pair(phrases[0][index].start, phrases[0][index].length), 0)
        for phrase in old:
            if find_value(&spans, pack_pair(phrase.start, phrase.length)) == ABSENT:
                phrases.push_back(Phrase(phrase.start, phrase.length, 2 * phrase.key))
            else:
                find_or_add(hidden, pack_pair(phrase.start, phrase.length), phrase.key)
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef Phrase own = Phrase(phrase.start, phrase.length, phrase.key >> 1)
        cdef vector[Pair] new
        if not phrase.key & 1:
            return self.main.list_pairs(sentence, &own, pairs)
        self.learned.list_pairs(sentence, &own, &new)
        own.key = find_value(&sentence.hidden_keys, pack_pair(phrase.start, phrase.length))
        if own.key != ABSENT:
            self.main.list_pairs(sentence, &own, pairs)
        if pairs.empty():
            pairs.swap(new)
        elif not new.empty():
            merge_pairs(sentence, pairs, &new)
        return 0
