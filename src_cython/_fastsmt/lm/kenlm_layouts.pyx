"""Queries in the two layouts of KenLM's binary files (Heafield 2011), as they lie in the file.

`fastsmt/lm/_kenlm.py` has checked that each part is inside the file. What the parts hold may still
be damaged, so nothing read here is used as an index unchecked.

A `Match` of one word has its id in `slot`. A longer one has, in the probing layout, KenLM's hash of
its words. In a trie, the records that extend it start at `hash`, and `slot` is their count.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from _fastsmt.lm.table cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, MAX_ORDER, Entry, Foreign, ForeignLayout, Match
)
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport low_bits, prefetch
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.text.lines cimport Text

import numpy as np

cdef uint32_t SIGN = 0x80000000U
cdef float LOWEST = -100           # for a logarithm that is not finite, as in reading ARPA


cdef struct Order:                 # see `Section`
    const uint8_t* records
    uint64_t count, width
    int probability_bits, backoff_bits, pointer_bits
    const float* probabilities     # what the codes stand for; NULL if there are none
    const float* backoffs
    const uint64_t* steps
    uint64_t step_count


cdef struct Tables:
    HashTable ids                  # by the hash of the spelling
    int32_t order, word_bits
    uint64_t word_limit
    Order orders[MAX_ORDER]        # by length less one


cdef class KenlmLayout(ForeignLayout):
    """`data` is the whole file, and `sections` say where each order is in it."""

    cdef Tables tables
    cdef readonly object unigrams
    cdef tuple arguments

    def __cinit__(self, data, sections, hashes, ids, bint is_trie):
        cdef const uint8_t* start = <const uint8_t*>array_data(data, "uint8")
        self.data, self.arguments = data, (data, sections, hashes, ids, is_trie)
        self.tables.order = len(sections)
        for index, section in enumerate(sections):
            self.tables.orders[index] = order_of(start, section)
        self.tables.word_limit = sections[0].size
        self.tables.word_bits = int(sections[0].size).bit_length()
        self.index_words(hashes, ids)
        self.unigrams = np.zeros((len(ids) + 1, sizeof(Entry) // sizeof(uint32_t)), np.uint32)
        read_unigrams(
            &self.tables.orders[0], is_trie, <Entry*>array_data(self.unigrams, "uint32"),
            len(self.unigrams),
        )
        self.view = Foreign(&self.tables, find_id, extend_hashed, fetch_hashed)
        if is_trie:
            self.view.extend, self.view.fetch = extend_trie, fetch_trie

    def __reduce__(self):
        return KenlmLayout, self.arguments

    cdef int index_words(self, hashes, ids) except -1:
        cdef const uint64_t* keys = <const uint64_t*>array_data(hashes, "uint64")
        cdef const uint32_t* values = <const uint32_t*>array_data(ids, "uint32")
        cdef Py_ssize_t index, count = len(ids)
        with nogil:
            reset_table(&self.tables.ids, count)
            for index in range(count):
                find_or_add(&self.tables.ids, keys[index], values[index])
        return 0


cdef Order order_of(const uint8_t* start, section) except *:
    cdef Order order
    cdef uint64_t records = section.start, levels = section.levels, steps = section.steps
    order.records, order.count, order.width = start + records, section.size, section.width
    order.probability_bits, order.backoff_bits = section.probability_bits, section.backoff_bits
    order.pointer_bits, order.step_count = section.pointer_bits, section.step_count
    order.steps = <const uint64_t*>(start + steps)
    order.probabilities = order.backoffs = NULL
    if levels:
        order.probabilities = <const float*>(start + levels)
        order.backoffs = order.probabilities + (1 << order.probability_bits)
    return order


cdef inline uint64_t read_64(const void* place) noexcept nogil:
    cdef uint64_t value = 0
    memcpy(&value, place, 8)
    return value


cdef inline uint32_t read_32(const void* place) noexcept nogil:
    cdef uint32_t value = 0
    memcpy(&value, place, 4)
    return value


cdef inline float as_float(uint32_t bits) noexcept nogil:
    cdef float value = 0
    memcpy(&value, &bits, 4)
    return value if -1e30 < value < 1e30 else LOWEST


cdef inline void set_values(
    Match* match, uint32_t probability, uint32_t backoff, bint has_longer
) noexcept nogil:
    """A back-off weight of minus zero says that no longer n-gram starts with this one."""
    match.probability, match.backoff = as_float(probability), as_float(backoff)
    match.flags = <uint32_t>EXTENDS_LEFT * has_longer | <uint32_t>EXTENDS_RIGHT * (backoff != SIGN)


cdef inline void set_hashed_values(Match* match, const uint8_t* values, bint last) noexcept nogil:
    """The probability's sign is cleared if a longer n-gram ends with this one."""
    cdef uint32_t probability = read_32(values)
    set_values(
        match, probability | SIGN, SIGN if last else read_32(values + 4), probability < SIGN
    )


cdef void read_unigrams(
    const Order* order, bint is_trie, Entry* entries, Py_ssize_t count
) noexcept nogil:
    cdef const uint8_t* record
    cdef Match match
    cdef Py_ssize_t word
    for word in range(count):
        record = order.records + word * order.width
        if is_trie:
            set_values(
                &match, read_32(record), read_32(record + 4),
                read_64(record + 8) != read_64(record + 24),
            )
        else:
            set_hashed_values(&match, record, False)
        entries[word] = Entry(0, match.flags, match.probability, match.backoff)


cdef int32_t find_id(const void* tables, Text spelling) noexcept nogil:
    cdef int32_t word = <int32_t>find_value(&(<const Tables*>tables).ids, murmur_hash(spelling))
    return word if word != ABSENT else 0


cdef inline uint64_t murmur_hash(Text text) noexcept nogil:
    """Appleby's MurmurHash64A, with a seed of 0."""
    cdef uint64_t factor = 0xC6A4A7935BD1E995ULL, block
    cdef uint64_t hash = <uint64_t>text.size * factor
    cdef Py_ssize_t index, whole = text.size - text.size % 8
    for index in range(whole // 8):
        block = read_64(text.data + 8 * index) * factor
        hash = (hash ^ (block ^ (block >> 47)) * factor) * factor
    for index in range(whole, text.size):
        hash ^= <uint64_t><uint8_t>text.data[index] << 8 * (index - whole)
    if whole < text.size:
        hash *= factor
    hash = (hash ^ (hash >> 47)) * factor
    return hash ^ (hash >> 47)


cdef inline uint64_t hash_with(uint64_t hash, int32_t word) noexcept nogil:
    return hash * 8978948897894561157ULL ^ (<uint64_t>word + 1) * 17894857484156487943ULL


cdef bint extend_hashed(const void* layout, Match* match, int32_t word) noexcept nogil:
    cdef const Tables* tables = <const Tables*>layout
    cdef const Order* order = &tables.orders[match.length]
    cdef uint64_t hash = hash_with(match.slot if match.length == 1 else match.hash, word)
    cdef uint64_t slot = hash % order.count, key, _
    for _ in range(order.count):
        key = read_64(order.records + slot * order.width)
        if key == hash:
            match.hash = hash
            match.length += 1
            set_hashed_values(
                match, order.records + slot * order.width + 8, match.length == tables.order
            )
            return True
        if key == 0:
            break
        slot = slot + 1 if slot + 1 < order.count else 0
    return False


cdef void fetch_hashed(const void* layout, const int32_t* words, Py_ssize_t count) noexcept nogil:
    cdef const Tables* tables = <const Tables*>layout
    cdef const Order* order
    cdef uint64_t hash = words[count - 1]
    cdef Py_ssize_t length
    for length in range(2, min(count, tables.order) + 1):
        order = &tables.orders[length - 1]
        hash = hash_with(hash, words[count - length])
        prefetch(order.records + hash % order.count * order.width)


cdef inline uint64_t read_bits(const Order* order, uint64_t place, int count) noexcept nogil:
    return (read_64(order.records + (place >> 3)) >> (place & 7)) & low_bits(count)


cdef inline void set_children(
    Match* match, const Order* longer, uint64_t first, uint64_t stop
) noexcept nogil:
    match.hash = first
    match.slot = <uint32_t>(stop - first) if first < stop <= longer.count else 0


cdef inline void set_children_of_word(const Tables* tables, Match* match) noexcept nogil:
    cdef const uint8_t* record = tables.orders[0].records + <uint64_t>match.slot * 16
    set_children(match, &tables.orders[1], read_64(record + 8), read_64(record + 24))


cdef inline uint64_t guess_place(
    uint64_t first, uint64_t stop, uint64_t lowest, uint64_t limit, uint64_t word
) noexcept nogil:
    """A word's id is the rank of its hash, so the ids in a run of records are evenly spread."""
    return first + <uint32_t>((word - lowest) * (stop - first) // (limit - lowest))


cdef bint extend_trie(const void* layout, Match* match, int32_t word) noexcept nogil:
    cdef const Tables* tables = <const Tables*>layout
    cdef const Order* order = &tables.orders[match.length]
    cdef Match node = match[0]
    if node.length == 1:
        set_children_of_word(tables, &node)
    cdef uint64_t first = node.hash, stop = first + node.slot, lowest = 0, limit = tables.word_limit
    cdef uint64_t wanted = <uint32_t>word, record, found
    while first < stop and wanted < limit:
        record = first if stop - first < 3 else guess_place(first, stop, lowest, limit, wanted)
        found = read_bits(order, record * order.width, tables.word_bits)
        if found == wanted:
            match.length += 1
            read_record(tables, order, record, match)
            return True
        if found < wanted:
            first, lowest = record + 1, found + 1
        else:
            stop, limit = record, found
    return False


cdef inline void read_record(
    const Tables* tables, const Order* order, uint64_t record, Match* match
) noexcept nogil:
    """After its word come its values, and where its children start."""
    cdef uint64_t place = record * order.width + tables.word_bits, code
    cdef uint32_t probability, backoff = SIGN
    cdef int size = order.probability_bits
    if order.probabilities == NULL:
        probability = <uint32_t>read_bits(order, place, size) | SIGN
        if order.backoff_bits:
            backoff = <uint32_t>read_bits(order, place + size, order.backoff_bits)
    else:
        code = read_bits(order, place + order.backoff_bits, size)
        probability = read_32(&order.probabilities[code])
        if order.backoff_bits:
            backoff = read_32(&order.backoffs[read_bits(order, place, order.backoff_bits)])
    match.slot = 0
    if match.length < tables.order:
        read_children(order, record, place + size + order.backoff_bits, match)
    set_values(match, probability, backoff, match.slot > 0)


cdef inline void read_children(
    const Order* order, uint64_t record, uint64_t place, Match* match
) noexcept nogil:
    """A compressed pointer's high bits are the number of steps that its record has reached."""
    cdef uint64_t high = 0, left = order.step_count, half
    while left > 1:
        half = left // 2
        high += half * (order.steps[high + half] <= record)
        left -= half
    cdef uint64_t first = high << order.pointer_bits | read_bits(order, place, order.pointer_bits)
    while high + 1 < order.step_count and order.steps[high + 1] <= record + 1:
        high += 1
    set_children(
        match, order + 1, first,
        high << order.pointer_bits | read_bits(order, place + order.width, order.pointer_bits),
    )


cdef void fetch_trie(const void* layout, const int32_t* words, Py_ssize_t count) noexcept nogil:
    """Only the bigram's likely place is known beforehand."""
    cdef const Tables* tables = <const Tables*>layout
    cdef const Order* order = &tables.orders[1]
    cdef Match node
    cdef uint64_t record, limit = tables.word_limit
    if count > 1:
        node.slot = words[count - 1]
        set_children_of_word(tables, &node)
        record = guess_place(node.hash, node.hash + node.slot, 0, limit, words[count - 2])
        prefetch(order.records + record * order.width // 8 * (node.slot > 0))
