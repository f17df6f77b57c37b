"""An n-gram model of the target words, or of their classes, as a feature."""

from libc.math cimport INFINITY, M_LN10
from libc.stdint cimport int32_t, uint64_t

from _fastsmt.decoding.ngram_fragment cimport (
    Fragment, append_word, context_gain_of, finish_fragment, fragment_size, prefetch_edge,
    score_end, score_phrase, start_fragment, state_size
)
from _fastsmt.decoding.scoring cimport Extension, Feature, Input, Option, Scoring
from _fastsmt.lm.table cimport NgramTable, NgramView, State, begin_sentence, prefetch_suffixes
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arrays cimport array_data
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
    cdef const int32_t* ids        # from the scorer's vocabulary to `words`
    cdef const int32_t* classes    # or NULL
    cdef int32_t id_count
    cdef float weight              # for a log10 value

    def __init__(
        self, NgramTable table not None, Vocabulary vocabulary not None, Vocabulary words=None,
        classes=None,
    ):
        self.table = table
        self.words = table.vocabulary
        if words is not None:
            self.words, self.class_array = words, classes
            self.classes = <const int32_t*>array_data(classes, "int32")
            if classes.shape != (len(words) + 1,) or (classes >= len(table.vocabulary)).any():
                raise ModelError("the word classes are damaged")
        self.known_ids = self.words.find_all(vocabulary)
        self.ids = <const int32_t*>array_data(self.known_ids, "int32")
        self.id_count = len(vocabulary)

    cdef int join(self, Scoring* scoring) except -1:
        cdef const NgramView* model = &self.table.view
        self.weight = scoring.weights[self.column] * self.share * M_LN10
        return self.join_in_context(scoring, state_size(model.order - 1), fragment_size(model))

    cdef inline int32_t model_id(self, Input* sentence, int32_t word) noexcept nogil:
        if word < self.id_count:
            word = self.ids[word]
        else:
            word = find_word(&self.words.view, built_spelling(&sentence.vocabulary, word))
        if self.classes != NULL:
            word = self.classes[word if word >= 0 else self.words.view.size]
        return word if word >= 0 else self.table.view.unknown

    cdef inline void prefetch_inside(self, Input* sentence, const Pair* pair) noexcept nogil:
        cdef int32_t[8] words
        cdef int32_t index
        for index in range(min(pair.target_length, 8)):
            words[index] = self.model_id(sentence, pair.target[index])
            prefetch_suffixes(&self.table.view, words, index + 1)

    cdef int prepare(
        self, Option* option, Input* sentence, float floor, float* estimate
    ) except -1 nogil:
        cdef const Pair* pair = &option.candidate.pair
        cdef Fragment* fragment = <Fragment*>(<char*>option + self.option_offset)
        cdef int32_t index
        start_fragment(&self.table.view, fragment)
        if floor == -INFINITY:
            self.prefetch_inside(sentence, pair)
        for index in range(pair.target_length):
            append_word(&self.table.view, fragment, self.model_id(sentence, pair.target[index]))
            if self.weight * fragment.inside < floor:
                break
        finish_fragment(&self.table.view, fragment)
        estimate[0] = self.weight * fragment.inside
        return 0

    cdef float context_gain(self, const Option* option) noexcept nogil:
        cdef const Fragment* fragment = <const Fragment*>(<char*>option + self.option_offset)
        return max(self.weight, 0) * context_gain_of(fragment)

    cdef void start(self, char* state) noexcept nogil:
        begin_sentence(&self.table.view, <State*>(state + self.state_offset))

    cdef inline const Fragment* fragment(self, const Extension* extension) noexcept nogil:
        return <const Fragment*>(<const char*>extension.option + self.option_offset)

    cdef inline const State* before(self, const Extension* extension) noexcept nogil:
        return <const State*>(extension.before + self.state_offset)

    cdef inline float score(self, Extension* extension, bint last, uint64_t* hash) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef State* after = <State*>(extension.after + self.state_offset)
        cdef float score = score_phrase(
            model, self.fragment(extension), self.before(extension), after, hash
        )
        return score + score_end(model, after) if last else score

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Py_ssize_t index
        cdef uint64_t hash = 0
        for index in range(count):
            prefetch_edge(
                &self.table.view, self.fragment(&extensions[index]), self.before(&extensions[index])
            )
        for index in range(count):
            extensions[index].score += self.weight * self.score(&extensions[index], last, &hash)
            extensions[index].signature = extend_hash(extensions[index].signature, hash)

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef uint64_t hash = 0
        values[self.column] += self.share * M_LN10 * self.score(extension, last, &hash)
