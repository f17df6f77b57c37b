"""An n-gram model of the target words, or of their classes, as a feature."""

from libc.math cimport INFINITY, M_LN10
from libc.stdint cimport int32_t, uint64_t

from _fastsmt.decoding.ngram_fragment cimport (
    BATCH, LOOK_AHEAD, Fragment, append_word, context_gain_of, finish_fragment, fragment_size,
    prefetch_edge, probe_edge, score_apart, score_end, score_phrase, start_fragment, state_size
)
from _fastsmt.decoding.scoring cimport Draft, Extension, Feature, Input, Option, Scoring
from _fastsmt.lm.table cimport (
    NgramTable, NgramView, State, begin_sentence, find_model_word, match_word, prefetch_probes
)
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.text.vocabulary cimport Vocabulary, built_spelling, find_word

from _fastsmt.support.errors import ModelError


cdef class NgramFeature(Feature):
    """The natural logarithm of the target sentence's probability.

    `vocabulary` is the scorer's. For a model of classes, `classes` has the model's id for each of
    `words`, and then that for any other word.
    """

    cdef NgramTable table
    cdef Vocabulary words
    cdef object known_ids, class_array
    cdef const int32_t* ids        # from the scorer's vocabulary to the model's, or to `words`
    cdef const int32_t* classes    # or NULL
    cdef int32_t id_count
    cdef float weight              # for a log10 value

    def __init__(
        self, NgramTable table not None, Vocabulary vocabulary not None, Vocabulary words=None,
        classes=None,
    ):
        self.table = table
        if words is not None:
            self.words, self.class_array = words, classes
            self.classes = <const int32_t*>array_data(classes, "int32")
            if classes.shape != (len(words) + 1,) or (classes >= len(table.vocabulary)).any():
                raise ModelError("the word classes are damaged")
        self.known_ids = (table if words is None else words).find_all(vocabulary)
        self.ids = <const int32_t*>array_data(self.known_ids, "int32")
        self.id_count = len(vocabulary)

    cdef int join(self, Scoring* scoring) except -1:
        cdef const NgramView* model = &self.table.view
        self.weight = scoring.weights[self.column] * self.share * M_LN10
        return self.join_in_context(scoring, state_size(model.order - 1), fragment_size(model))

    cdef inline int32_t model_id(self, Input* sentence, int32_t word) noexcept nogil:
        if word < self.id_count:
            word = self.ids[word]
        elif self.classes == NULL:
            return find_model_word(self.table, built_spelling(&sentence.vocabulary, word))
        else:
            word = find_word(&self.words.view, built_spelling(&sentence.vocabulary, word))
        if self.classes != NULL:
            word = self.classes[word if word >= 0 else self.words.view.size]
        return word if word >= 0 else self.table.view.unknown

    cdef inline void prefetch_inside(self, const Draft* draft, Input* sentence) noexcept nogil:
        """Most drafts that have a floor fall below it within a few words."""
        cdef const Pair* pair = &draft.option.candidate.pair
        cdef int32_t[8] words
        cdef int32_t index
        for index in range(min(pair.target_length, 8 if draft.floor == -INFINITY else 3)):
            words[index] = self.model_id(sentence, pair.target[index])
            prefetch(&self.table.view.entries[0][words[index]])
            prefetch_probes(&self.table.view, words, index + 1, 1)

    cdef inline void prepare_draft(self, Draft* draft, Input* sentence) noexcept nogil:
        cdef const Pair* pair = &draft.option.candidate.pair
        cdef Fragment* fragment = <Fragment*>(<char*>draft.option + self.option_offset)
        cdef int32_t index
        start_fragment(fragment)
        for index in range(pair.target_length):
            append_word(&self.table.view, fragment, self.model_id(sentence, pair.target[index]))
            if draft.alone + (draft.estimate + self.weight * fragment.inside) < draft.floor:
                break
        finish_fragment(fragment)
        draft.estimate += self.weight * fragment.inside

    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil:
        cdef Py_ssize_t index
        for index in range(-LOOK_AHEAD, count):
            if index + LOOK_AHEAD < count:
                self.prefetch_inside(&drafts[index + LOOK_AHEAD], sentence)
            if index >= 0:
                self.prepare_draft(&drafts[index], sentence)
        return 0

    cdef float highest_estimate(self, const Pair* pair, Input* sentence) noexcept nogil:
        """The first word's score, which no n-gram changes."""
        if pair.target_length == 0:
            return 0
        cdef int32_t word = self.model_id(sentence, pair.target[0])
        return self.weight * match_word(&self.table.view, word).probability

    cdef float context_gain(self, const Option* option) noexcept nogil:
        cdef const Fragment* fragment = <const Fragment*>(<char*>option + self.option_offset)
        return max(self.weight, 0) * context_gain_of(&self.table.view, fragment)

    cdef int start(self, char* state, Input* sentence) except -1 nogil:
        begin_sentence(&self.table.view, <State*>(state + self.state_offset))
        return 0

    cdef inline const Fragment* fragment(self, const Extension* extension) noexcept nogil:
        return <const Fragment*>(<const char*>extension.option + self.option_offset)

    cdef inline const State* before(self, const Extension* extension) noexcept nogil:
        return <const State*>(extension.before + self.state_offset)

    cdef inline float score(
        self, Extension* extension, bint joined, bint last, uint64_t* hash
    ) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef const Fragment* fragment = self.fragment(extension)
        cdef State* after = <State*>(extension.after + self.state_offset)
        cdef float score
        if joined:
            score = score_phrase(model, fragment, self.before(extension), after, hash)
        else:
            score = score_apart(model, fragment, self.before(extension), after, hash)
        return score + score_end(model, after) if last else score

    cdef inline void add_score(self, Extension* extension, bint joined, bint last) noexcept nogil:
        cdef uint64_t hash = 0
        extension.score += self.weight * self.score(extension, joined, last, &hash)
        extension.signature = extend_hash(extension.signature, hash)

    cdef void extend_batch(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef Extension* joined[BATCH]
        cdef Extension* extension
        cdef Py_ssize_t index, joined_count = 0
        for index in range(count):
            prefetch_edge(model, self.fragment(&extensions[index]), self.before(&extensions[index]))
        for index in range(count):
            extension = &extensions[index]
            if probe_edge(model, self.fragment(extension), self.before(extension)):
                joined[joined_count] = extension
                joined_count += 1
            else:
                self.add_score(extension, False, last)
        for index in range(joined_count):
            self.add_score(joined[index], True, last)

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Py_ssize_t first = 0
        while first < count:
            self.extend_batch(extensions + first, min(count - first, <Py_ssize_t>BATCH), last)
            first += BATCH

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef uint64_t hash = 0
        values[self.column] += self.share * M_LN10 * self.score(extension, True, last, &hash)
