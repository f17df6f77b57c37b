from libc.stdint cimport int32_t

from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport Vocabulary, VocabularyView, find_word, spelling_of


cdef struct RespellingsView:
    const VocabularyView* words
    const int32_t* replacements    # for each word, the id of its other spelling, or ABSENT


cdef class Respellings:
    cdef Vocabulary words
    cdef object replacements
    cdef RespellingsView view


cdef inline bint respell(const RespellingsView* respellings, Text* word) noexcept nogil:
    """Replace the word if it has an entry, and say whether it had."""
    cdef int32_t found = find_word(respellings.words, word[0])
    if found == ABSENT or not 0 <= respellings.replacements[found] < respellings.words.size:
        return False
    word[0] = spelling_of(respellings.words, respellings.replacements[found])
    return True
