# Finding the ids of a batch of drafts' generations in the vocabulary of operations.
#
# The pairs of a sentence share most of their generations, so each is spelled once. A look-up is a
# chain of three cache misses, so each link of it is fetched for all of them before the next.

from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Draft, Input
from _fastsmt.lm.table cimport NgramView
from _fastsmt.phrases.operations cimport Generation, spell_generation
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hash_table cimport (
    HashTable, find_in_slots, find_or_add, home_slot, reset_table
)
from _fastsmt.support.hashing cimport extend_hash, hash_bytes
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport VocabularyView, built_spelling, find_word


cdef struct Operation:
    size_t start, size             # of its spelling
    uint64_t hash                  # of its spelling
    int32_t id


cdef struct Speller:
    HashTable places               # the hash of a generation's words to its place in `operations`
    vector[Operation] operations
    string spellings


cdef inline int start_spelling(Speller* speller, Py_ssize_t drafts) except -1 nogil:
    speller.operations.reserve(2 * drafts)
    return reset_table(&speller.places, drafts)


cdef inline uint64_t hash_generation(Generation generation, const Draft* draft) noexcept nogil:
    """Source words are told apart by their place in the sentence."""
    cdef int32_t length = generation.source_end - generation.source_start, index
    cdef uint64_t hash = extend_hash(0, length)
    hash = extend_hash(hash, <uintptr_t>(draft.source + generation.source_start) if length else 0)
    for index in range(generation.target_start, generation.target_end):
        hash = extend_hash(hash, draft.option.candidate.pair.target[index])
    return hash


cdef inline int32_t note_generation(
    Speller* speller, Generation generation, const Draft* draft, Input* sentence
) except -1 nogil:
    """The place of its operation."""
    cdef int32_t count = speller.operations.size(), index
    cdef int32_t place = find_or_add(&speller.places, hash_generation(generation, draft), count)
    if place < count:
        return place
    if sentence.words.size() < <size_t>generation.target_end:
        sentence.words.resize(generation.target_end)
    for index in range(generation.target_start, generation.target_end):
        sentence.words[index] = built_spelling(
            &sentence.vocabulary, draft.option.candidate.pair.target[index]
        )
    cdef string* spelling = &sentence.spelling
    spell_generation(spelling, generation, draft.source, sentence.words.data())
    speller.operations.push_back(Operation(
        speller.spellings.size(), spelling.size(), hash_bytes(spelling.data(), spelling.size()), 0
    ))
    speller.spellings.append(spelling[0])
    return place


cdef inline void find_operations(
    Speller* speller, const VocabularyView* vocabulary, const NgramView* model
) noexcept nogil:
    """Give each operation its id."""
    cdef Operation* operations = speller.operations.data()
    cdef size_t count = speller.operations.size(), index
    cdef const char* spellings = speller.spellings.data()
    cdef int64_t id
    for index in range(count):
        prefetch(&vocabulary.slots[home_slot(operations[index].hash, vocabulary.mask)])
    for index in range(count):
        id = find_in_slots(vocabulary.slots, vocabulary.mask, operations[index].hash)
        operations[index].id = <int32_t>id if 0 <= id < vocabulary.size else 0
        prefetch(&vocabulary.offsets[operations[index].id])
        prefetch(&model.entries[0][operations[index].id])
    for index in range(count):
        prefetch(vocabulary.spellings + vocabulary.offsets[operations[index].id])
    for index in range(count):
        id = find_word(
            vocabulary, Text(spellings + operations[index].start, operations[index].size)
        )
        operations[index].id = <int32_t>id if id >= 0 else model.unknown
