# Growing safely, whether memory runs out or a 32-bit index does.
#
# Cython declares a vector's `assign(count, value)` and its copying without `except +`, so a failed
# allocation in either would abort the process. `refill` and `copy_into` raise MemoryError.

from libc.stdint cimport int64_t


cdef extern from * nogil:
    """
    template <class Vector, class Item>
    static inline void fastsmt_refill(Vector& items, size_t count, const Item& value) {
        items.assign(count, static_cast<typename Vector::value_type>(value));
    }
    template <class Items>
    static inline void fastsmt_copy_into(Items& copy, const Items& original) { copy = original; }
    """
    void refill "fastsmt_refill"(...) except +         # a vector, a count and a value
    void copy_into "fastsmt_copy_into"(...) except +   # a vector or a string, and the original


cdef enum:
    MOST_ITEMS = 0x7FFFFFFF


cdef inline int refuse_count(const char* items, int64_t most) except -1 with gil:
    from _fastsmt.support.errors import InputError
    raise InputError(f"there are more than {most:,} {items.decode()}, which is the limit")


cdef inline int check_count(int64_t count, const char* items) except -1 nogil:
    """Call this before numbering `count` things in 32 bits."""
    return refuse_count(items, MOST_ITEMS) if count > MOST_ITEMS else 0
