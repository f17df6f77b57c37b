from libc.stdint cimport int32_t, int64_t

from _fastsmt.text.vocabulary cimport Vocabulary


cdef struct Sentence:
    const int32_t* words
    int32_t length


cdef struct CorpusView:
    const int32_t* words       # each is an id in the corpus's vocabulary
    const int64_t* offsets     # count + 1 of them, from 0
    Py_ssize_t count           # sentences


cdef class Corpus:
    cdef readonly object words
    cdef readonly object offsets
    cdef readonly Vocabulary vocabulary
    cdef CorpusView view


cdef inline Sentence sentence_at(const CorpusView* corpus, Py_ssize_t index) noexcept nogil:
    cdef Sentence sentence
    sentence.words = corpus.words + corpus.offsets[index]
    sentence.length = <int32_t>(corpus.offsets[index + 1] - corpus.offsets[index])
    return sentence
