# A directed alignment model explains each word of the "generated" side by one word of the "given"
# side. This index lets such a model visit a corpus word by word instead of pair by pair.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.support.bits cimport prefetch
from _fastsmt.text.corpus cimport Corpus, CorpusView, Sentence, sentence_at


cdef enum:
    LOOKAHEAD = 6              # occurrences between a prefetch and its use
    WORDS_IN_CACHE_LINE = 16


cdef struct Occurrence:
    uint32_t pair
    int32_t position           # in the generated sentence


cdef struct Context:           # an occurrence, with what the corpus says about it
    Sentence given             # never empty
    int32_t position
    int32_t length             # of the generated sentence
    int64_t token              # its index among all the generated side's words


cdef class Occurrences:
    cdef readonly Corpus given
    cdef readonly Corpus generated
    cdef readonly int32_t given_size        # the vocabularies' sizes
    cdef readonly int32_t generated_size
    cdef readonly int32_t longest           # sentence, on either side
    cdef readonly list chunks               # ranges of generated words, of about equal work
    cdef readonly double share              # of the occurrences, those that are listed
    cdef vector[int64_t] strides            # by generated word: one occurrence in so many is listed
    cdef vector[int64_t] starts             # where each generated word begins in `items`
    cdef vector[Occurrence] items           # padded at the end for looking ahead

    cdef int _count(self, int64_t* work, int64_t most) except -1 nogil
    cdef int _fill(self) except -1 nogil


cdef inline Context context_at(Occurrences occurrences, int64_t index) noexcept nogil:
    """Look up an occurrence, and start fetching the sentences of the next ones."""
    cdef const CorpusView* given = &occurrences.given.view
    cdef const int64_t* offsets = occurrences.generated.view.offsets
    cdef const Occurrence* item = &occurrences.items[index]
    cdef Sentence coming = sentence_at(given, item[LOOKAHEAD].pair)
    prefetch(given.offsets + item[2 * LOOKAHEAD].pair)
    prefetch(offsets + item[2 * LOOKAHEAD].pair)
    prefetch(coming.words)
    prefetch(coming.words + min(coming.length, <int32_t>WORDS_IN_CACHE_LINE))
    prefetch(coming.words + coming.length)

    cdef Context context
    context.given = sentence_at(given, item.pair)
    context.position = item.position
    context.length = <int32_t>(offsets[item.pair + 1] - offsets[item.pair])
    context.token = offsets[item.pair] + item.position
    return context
