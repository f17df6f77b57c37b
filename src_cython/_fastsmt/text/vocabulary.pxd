# Words have the ids 0, 1, 2... in the order in which they were first seen. No id is reserved,
# so `<s>` and `NULL` are words like any other.
#
# A word's key in the hash table is the hash of its spelling. If another word has that key, it
# takes the next free one, so that no two words are ever confused.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport (
    ABSENT, HashTable, Slot, find_in_slots, find_or_add, reset_table
)
from _fastsmt.support.hashing cimport hash_bytes
from _fastsmt.text.lines cimport Text


cdef struct VocabularyView:        # fixed words, usually in a mapped file
    const char* spellings          # all words, with nothing between them
    const int64_t* offsets         # size + 1 of them, checked when the view is made
    const Slot* slots              # key to id
    uint64_t mask                  # the number of slots less one
    int32_t size


cdef struct VocabularyBuilder:     # new words in memory, over an optional fixed base
    const VocabularyView* base     # or NULL
    int32_t first_id               # the base's size
    string spellings
    vector[int64_t] offsets
    HashTable ids


cdef class Vocabulary:
    cdef dict _arrays
    cdef VocabularyView view


cdef Vocabulary finish_vocabulary(const VocabularyBuilder* builder)


cdef inline bint same_text(Text left, Text right) noexcept nogil:
    return left.size == right.size and memcmp(left.data, right.data, left.size) == 0


cdef inline Text spelling_of(const VocabularyView* vocabulary, int32_t word) noexcept nogil:
    cdef Text spelling
    spelling.data = vocabulary.spellings + vocabulary.offsets[word]
    spelling.size = vocabulary.offsets[word + 1] - vocabulary.offsets[word]
    return spelling


cdef inline int32_t find_word(const VocabularyView* vocabulary, Text spelling) noexcept nogil:
    """The id of a word, or ABSENT."""
    cdef uint64_t key = hash_bytes(spelling.data, spelling.size)
    cdef int64_t word
    while True:
        word = find_in_slots(vocabulary.slots, vocabulary.mask, key)
        if not 0 <= word < vocabulary.size:
            return ABSENT
        if same_text(spelling_of(vocabulary, <int32_t>word), spelling):
            return <int32_t>word
        key += 1


cdef inline int start_vocabulary(
    VocabularyBuilder* builder, const VocabularyView* base
) except -1 nogil:
    """Empty the builder. Its ids will follow those of `base`, which may be NULL."""
    builder.base = base
    builder.first_id = base.size if base != NULL else 0
    builder.spellings.clear()
    refill(builder.offsets, 1, 0)
    return reset_table(&builder.ids, 0)


cdef inline int32_t built_size(const VocabularyBuilder* builder) noexcept nogil:
    return builder.first_id + <int32_t>builder.ids.count


cdef inline Text built_spelling(const VocabularyBuilder* builder, int32_t word) noexcept nogil:
    """The spelling of a word, good until the next one is added."""
    cdef Text spelling
    if word < builder.first_id:
        return spelling_of(builder.base, word)
    word -= builder.first_id
    spelling.data = builder.spellings.data() + builder.offsets[word]
    spelling.size = builder.offsets[word + 1] - builder.offsets[word]
    return spelling


cdef inline int32_t add_word(VocabularyBuilder* builder, Text spelling) except -1 nogil:
    """The id of a word, which is given the next one if it is new."""
    cdef int32_t word = find_word(builder.base, spelling) if builder.base != NULL else ABSENT
    if word != ABSENT:
        return word
    cdef uint64_t key = hash_bytes(spelling.data, spelling.size)
    cdef int32_t next_id = built_size(builder)
    while True:
        word = <int32_t>find_or_add(&builder.ids, key, next_id)
        if word == next_id:
            check_count(<int64_t>next_id + 2, b"different words")
            builder.spellings.append(spelling.data, spelling.size)
            builder.offsets.push_back(builder.spellings.size())
            return word
        if same_text(built_spelling(builder, word), spelling):
            return word
        key += 1
