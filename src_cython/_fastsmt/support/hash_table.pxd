# The one hash table: linear probing from any 64-bit key to a value of 0 or more, which is
# usually an index into the caller's own array.

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset
from libcpp.vector cimport vector


cdef enum:
    ABSENT = -1


cdef struct Slot:
    uint64_t key
    int64_t value          # ABSENT in a free slot


cdef struct HashTable:     # call `reset_table` before any other use
    vector[Slot] slots     # a power of two, at most half of them taken
    uint64_t mask          # their number less one
    int64_t count          # taken slots


cdef inline uint64_t home_slot(uint64_t key, uint64_t mask) noexcept nogil:
    key *= 0x9E3779B97F4A7C15ULL
    return ((key >> 32) | (key << 32)) & mask


cdef inline Slot* slot_for(HashTable* table, uint64_t key) noexcept nogil:
    """The slot that holds `key`, or the free one where it belongs."""
    cdef Slot* slots = table.slots.data()
    cdef uint64_t index = home_slot(key, table.mask)
    while slots[index].value != ABSENT and slots[index].key != key:
        index = (index + 1) & table.mask
    return &slots[index]


cdef inline int reset_table(HashTable* table, int64_t expected) except -1 nogil:
    """Empty the table, with room for `expected` keys before it must grow."""
    cdef int64_t capacity = 16
    while capacity < 2 * expected:
        capacity *= 2
    table.slots.resize(capacity)
    memset(table.slots.data(), 0xFF, capacity * sizeof(Slot))
    table.mask = capacity - 1
    table.count = 0
    return 0


cdef inline int grow_table(HashTable* table) except -1 nogil:
    cdef vector[Slot] old
    cdef int64_t count = table.count
    cdef size_t index
    old.swap(table.slots)
    reset_table(table, old.size())
    for index in range(old.size()):
        if old[index].value != ABSENT:
            slot_for(table, old[index].key)[0] = old[index]
    table.count = count
    return 0


cdef inline int64_t find_value(const HashTable* table, uint64_t key) noexcept nogil:
    """The value of `key`, or ABSENT."""
    return slot_for(<HashTable*>table, key).value


cdef inline int64_t find_or_add(HashTable* table, uint64_t key, int64_t value) except -1 nogil:
    """The value of `key`, which becomes `value` if the key is new."""
    cdef Slot* slot = slot_for(table, key)
    if slot.value != ABSENT:
        return slot.value
    slot.key = key
    slot.value = value
    table.count += 1
    if <uint64_t>table.count * 2 > table.mask + 1:
        grow_table(table)
    return value


cdef inline int64_t find_in_slots(const Slot* slots, uint64_t mask, uint64_t key) noexcept nogil:
    """`find_value` for slots read from a file. It ends even if damage has left none free."""
    cdef uint64_t index = home_slot(key, mask)
    cdef uint64_t _
    for _ in range(mask + 1):
        if slots[index].value == ABSENT or slots[index].key == key:
            return slots[index].value
        index = (index + 1) & mask
    return ABSENT
