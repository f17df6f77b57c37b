# From the counts of a pair to its scores.

from libc.math cimport log
from libc.stdint cimport int32_t, uint32_t, uint8_t
from libc.string cimport memset

from _fastsmt.phrases.table cimport (
    LOWEST_SCORE, MONOTONE, ORIENTATIONS, OWN_ROW, REORDERING_SCORES, SWAP
)


cdef enum:                 # the columns of Moses's table
    SOURCE_GIVEN_TARGET, SOURCE_LEXICAL, TARGET_GIVEN_SOURCE, TARGET_LEXICAL, TRANSLATION_SCORES

cdef enum:
    SMALL_COUNTS = 1024
    RARE = 3               # pairs seen up to this often have 145 distributions, which fit the rows
    RARE_KEYS = 1024       # five counts of two bits


cdef struct Scorer:
    double prior[REORDERING_SCORES]            # what smoothing adds to each orientation's count
    double logs[SMALL_COUNTS]
    uint8_t row_of[RARE_KEYS]                  # by `rare_key`
    float rows[OWN_ROW * REORDERING_SCORES]


cdef inline double log_count(const Scorer* scorer, uint32_t count) noexcept nogil:
    return scorer.logs[count] if count < SMALL_COUNTS else log(count)


cdef inline void score_orientations(
    const Scorer* scorer, const uint32_t* counts, float* scores
) noexcept nogil:
    """The six smoothed log probabilities, which sum to 1 in each direction."""
    cdef int32_t direction, first, index
    cdef double total, share
    for direction in range(2):
        first = direction * ORIENTATIONS
        total = 0
        for index in range(first, first + ORIENTATIONS):
            total += counts[index] + scorer.prior[index]
        for index in range(first, first + ORIENTATIONS):
            share = (counts[index] + scorer.prior[index]) / total
            scores[index] = max(log(share), <double>LOWEST_SCORE)


cdef inline uint32_t rare_key(uint32_t count, const uint32_t* orientations) noexcept nogil:
    cdef const uint32_t* after = orientations + ORIENTATIONS
    return (
        count << 8
        | orientations[MONOTONE] << 6 | orientations[SWAP] << 4 | after[MONOTONE] << 2 | after[SWAP]
    )


cdef inline uint32_t reordering_row(
    const Scorer* scorer, uint32_t count, const uint32_t* orientations, float* own_row
) noexcept nogil:
    """The shared row with a pair's reordering scores; or OWN_ROW, having put them in `own_row`."""
    if count <= RARE:
        return scorer.row_of[rare_key(count, orientations)]
    score_orientations(scorer, orientations, own_row)
    return OWN_ROW


cdef inline bint unpack_direction(uint32_t count, uint32_t bits, uint32_t* counts) noexcept nogil:
    """Read three counts from the low four bits of a rare key; return whether they are possible."""
    counts[MONOTONE] = bits >> 2 & 3
    counts[SWAP] = bits & 3
    counts[ORIENTATIONS - 1] = count - counts[MONOTONE] - counts[SWAP]
    return count > 0 and counts[MONOTONE] + counts[SWAP] <= count


cdef inline void start_scorer(Scorer* scorer, const double* prior) noexcept nogil:
    cdef int32_t index, key, row = 0
    cdef uint32_t counts[REORDERING_SCORES]
    memset(scorer, 0, sizeof(Scorer))
    for index in range(REORDERING_SCORES):
        scorer.prior[index] = prior[index]
    for index in range(1, SMALL_COUNTS):
        scorer.logs[index] = log(index)
    for key in range(RARE_KEYS):
        if (
            unpack_direction(key >> 8, key >> 4, counts)
            and unpack_direction(key >> 8, key, &counts[ORIENTATIONS])
        ):
            score_orientations(scorer, counts, &scorer.rows[row * REORDERING_SCORES])
            scorer.row_of[key] = row
            row += 1
