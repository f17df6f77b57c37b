"""An option source that translates some words by nothing."""

from libc.math cimport log
from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport NO_REORDERING, Input, OptionSource, Phrase
from _fastsmt.phrases.table cimport Pair
from _fastsmt.text.characters cimport LOWERCASE, UNSPACED, character_at
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport Vocabulary, find_word

from _fastsmt.support.errors import ModelError

cdef int32_t NO_WORDS = 0
cdef uint32_t NO_LINKS = 0

cdef enum:
    SCORES = 2


cdef inline bint is_word(Input* sentence, Py_ssize_t position) noexcept nogil:
    if not 0 <= position < <Py_ssize_t>sentence.tokens.size():
        return False
    cdef Text token = sentence.tokens[position]
    cdef int kind = character_at(token.data, token.data + token.size).kind
    return kind <= LOWERCASE or kind == UNSPACED


cdef class OmissionSource(OptionSource):
    """Each of the `words` may be left out. Its scores are the log of its chance of that, and 1.

    One stays if it has no word beside it, as between brackets. So do all those of a sentence that
    has no other words.
    """

    cdef Vocabulary words
    cdef vector[float] scores

    def __init__(self, Vocabulary words not None, chances):
        self.words, self.score_count = words, SCORES
        if chances.shape != (len(words),) or not ((chances > 0) & (chances <= 1)).all():
            raise ModelError("the list of words to leave out is damaged")
        for chance in chances.tolist():
            self.scores.push_back(log(chance))
            self.scores.push_back(1)

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef Py_ssize_t start, count = sentence.tokens.size(), before = phrases.size()
        cdef int32_t word
        cdef bint has_others = False
        for start in range(count):
            word = find_word(&self.words.view, sentence.tokens[start])
            if word < 0:
                has_others = has_others or is_word(sentence, start)
            elif is_word(sentence, start - 1) or is_word(sentence, start + 1):
                phrases.push_back(Phrase(start, 1, word))
        if not has_others:
            phrases.resize(before)
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef const float* scores = &self.scores[SCORES * phrase.key]
        pairs.push_back(Pair(&NO_WORDS, scores, &NO_REORDERING[0], &NO_LINKS, 0, 0, 0, 0))
        return 0
