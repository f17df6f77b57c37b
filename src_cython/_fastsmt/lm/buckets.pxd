# The compact layout of one order: about five bytes an n-gram (after Talbot and Brants 2008).
#
# An n-gram's words are not stored. Their hash gives its home bucket, which is one cache line, and a
# 16-bit fingerprint to look for there. So about one search in 5,000 finds another n-gram by chance.
# A full bucket passes n-grams on to the next, and notes a bit of each one's hash, so that most
# failed searches still end at home.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from _fastsmt.support.bits cimport lowest_bit
from _fastsmt.support.hashing cimport bucket_of


cdef extern from "_fastsmt/support/fingerprints.h" nogil:
    uint32_t match_sixteen "fastsmt_match_sixteen"(const void* stored, uint16_t wanted) noexcept


cdef enum:
    BUCKET_SLOTS = 15
    FREE = 0                       # the fingerprint of an empty slot
    PROBABILITY_LEVELS = 256
    BACKOFF_LEVELS = 128           # level 0 is for an n-gram that no longer one starts with
    HAS_LONGER = 128               # in `Codes.backoff`: a longer n-gram ends with this one


cdef struct Codes:
    uint8_t probability
    uint8_t backoff


cdef struct Bucket:
    uint16_t fingerprints[BUCKET_SLOTS]
    Codes codes[BUCKET_SLOTS]
    uint32_t passed_on             # the `passing_bit` of each n-gram that found it full


cdef struct Levels:                # the log10 values that one order's codes stand for
    float probabilities[PROBABILITY_LEVELS]
    float backoffs[BACKOFF_LEVELS]


cdef inline uint16_t fingerprint_of(uint64_t hash) noexcept nogil:
    return <uint16_t>hash + (<uint16_t>hash == FREE)


cdef inline uint32_t passing_bit(uint64_t hash) noexcept nogil:
    return (<uint32_t>1) << ((hash >> 16) & 31)


cdef inline int32_t slot_with(const Bucket* bucket, uint16_t fingerprint) noexcept nogil:
    """The first slot that has it, or BUCKET_SLOTS."""
    return lowest_bit(match_sixteen(bucket, fingerprint) | 1 << BUCKET_SLOTS)


cdef inline const Codes* find_codes(
    const Bucket* buckets, uint32_t count, uint64_t hash
) noexcept nogil:
    """Those of the n-gram with this hash, or NULL."""
    cdef uint32_t home = <uint32_t>bucket_of(hash, count), index = home
    cdef int32_t slot
    while True:
        slot = slot_with(&buckets[index], fingerprint_of(hash))
        if slot < BUCKET_SLOTS:
            return &buckets[index].codes[slot]
        if not buckets[index].passed_on & passing_bit(hash):
            return NULL
        index = index + 1 if index + 1 < count else 0
        if index == home:          # only in a damaged table
            return NULL
