# The forward-backward algorithm for an alignment HMM (Vogel et al. 1996), with empty words that
# remember the last real position (Och and Ney 2003).
#
# Jumps of up to REACH positions have a weight each, and all longer ones share one. A step is thus
# a short convolution and a sum, not a product with a square matrix.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.support.capacity cimport refill


cdef enum:
    REACH = 7
    NEAR_JUMPS = 15                # from -REACH to REACH
    JUMPS = 16                     # those, and then any longer one
    LANES = 8                      # rows are padded to a multiple of it, for vector code


cdef struct Trellis:
    int32_t given, generated       # lengths
    int32_t stride                 # of a row, which has one entry for each given word
    vector[float] emissions        # a row for each generated word; the padding is 0
    vector[float] empty            # for each generated word, the weight of linking it to nothing
    vector[float] posteriors       # the result, laid out like the emissions
    # Scratch space.
    vector[float] reached          # forward probabilities of the real and empty states together
    vector[float] scales
    vector[float] shares           # for each position, 1 / the weight of all jumps from it
    vector[float] padded           # a row with REACH zeros on either side
    vector[float] backward
    vector[float] spread


cdef inline int size_trellis(Trellis* trellis, int32_t given, int32_t generated) except -1 nogil:
    trellis.given, trellis.generated = given, generated
    trellis.stride = (given + LANES - 1) // LANES * LANES
    refill(trellis.emissions, generated * trellis.stride, 0)
    trellis.posteriors.resize(generated * trellis.stride)
    trellis.reached.resize(generated * trellis.stride)
    trellis.empty.resize(generated)
    trellis.scales.resize(generated)
    refill(trellis.shares, trellis.stride, 0)
    refill(trellis.backward, trellis.stride, 0)
    trellis.spread.resize(trellis.stride)
    refill(trellis.padded, trellis.stride + 2 * REACH, 0)
    return 0


cdef inline float sum_row(const float* row, int32_t stride) noexcept nogil:
    cdef float[LANES] sums = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef int32_t block, lane
    for block in range(stride // LANES):
        for lane in range(LANES):
            sums[lane] += row[block * LANES + lane]
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))


cdef inline float dot5(const float* one, const float* other) noexcept nogil:
    # Written out, so that the compiler vectorises the loop round it.
    cdef float first = one[0] * other[0] + one[1] * other[1]
    return first + (one[2] * other[2] + one[3] * other[3]) + one[4] * other[4]


cdef inline void convolve(Trellis* trellis, const float* taps, float far) noexcept nogil:
    """spread[i] = the sum of taps[k] * row[i + k - REACH], plus `far` times the whole row."""
    cdef const float* row = trellis.padded.data()
    cdef float* spread = trellis.spread.data()
    cdef float floor = far * sum_row(row + REACH, trellis.stride)
    cdef float[LANES] sums
    cdef int32_t block, lane
    cdef const float* at
    for block in range(trellis.stride // LANES):
        for lane in range(LANES):
            at = row + block * LANES + lane
            sums[lane] = floor + dot5(taps, at) + dot5(taps + 5, at + 5) + dot5(taps + 10, at + 10)
        for lane in range(LANES):
            spread[block * LANES + lane] = sums[lane]


cdef inline float jump_weight(const float* jumps, int32_t distance) noexcept nogil:
    return jumps[distance + REACH] if -REACH <= distance <= REACH else jumps[NEAR_JUMPS]


cdef inline void run_forward(Trellis* trellis, const float* jumps) noexcept nogil:
    """Leaves the real states' forward probabilities in `posteriors`."""
    cdef int32_t stride = trellis.stride, word, index
    cdef float* row = trellis.padded.data() + REACH
    cdef float* spread = trellis.spread.data()
    cdef const float* shares = trellis.shares.data()
    cdef const float* emissions
    cdef const float* before
    cdef float* real
    cdef float* reached
    cdef float[NEAR_JUMPS] taps
    cdef float empty, scale
    for index in range(NEAR_JUMPS):
        taps[index] = jumps[NEAR_JUMPS - 1 - index] - jumps[NEAR_JUMPS]
    for word in range(trellis.generated):
        emissions = &trellis.emissions[word * stride]
        real = &trellis.posteriors[word * stride]
        reached = &trellis.reached[word * stride]
        empty = trellis.empty[word]
        if word == 0:              # from just before the sentence
            for index in range(stride):
                spread[index] = jump_weight(jumps, index + 1) * shares[0] if shares[index] else 0
            before = spread
        else:
            before = reached - stride
            for index in range(stride):
                row[index] = before[index] * shares[index]
            convolve(trellis, taps, jumps[NEAR_JUMPS])
        for index in range(stride):
            real[index] = spread[index] * emissions[index]
        for index in range(stride):
            reached[index] = real[index] + empty * before[index]
        scale = trellis.scales[word] = 1 / max(sum_row(reached, stride), <float>1e-30)
        for index in range(stride):
            real[index] *= scale
        for index in range(stride):
            reached[index] *= scale


cdef inline void count_jumps(
    Trellis* trellis, int32_t word, const float* jumps, double* counts
) noexcept nogil:
    """Add the expected jumps into `word`, and then each jump's chances to be taken."""
    cdef const float* before = &trellis.reached[(word - 1) * trellis.stride]
    cdef const float* arriving = trellis.padded.data() + REACH
    cdef int32_t start, end, jump
    cdef float leaving, taken
    for start in range(trellis.given):
        leaving = before[start] * trellis.shares[start]
        taken = leaving * trellis.spread[start] * trellis.shares[start]
        if taken > 1e-5:
            for end in range(trellis.given):
                jump = end - start + REACH if -REACH <= end - start <= REACH else NEAR_JUMPS
                counts[jump] += leaving * jumps[jump] * arriving[end]
                counts[JUMPS + jump] += taken


cdef inline void run_backward(Trellis* trellis, const float* jumps, double* counts) noexcept nogil:
    cdef int32_t stride = trellis.stride, word = trellis.generated - 1, index
    cdef float* row = trellis.padded.data() + REACH
    cdef float* backward = trellis.backward.data()
    cdef const float* spread = trellis.spread.data()
    cdef const float* shares = trellis.shares.data()
    cdef const float* emissions
    cdef float* posteriors
    cdef float[NEAR_JUMPS] taps
    cdef float empty, scale, total = 0
    for index in range(NEAR_JUMPS):
        taps[index] = jumps[index] - jumps[NEAR_JUMPS]
    for index in range(trellis.given):         # the jump to just after the sentence
        backward[index] = jump_weight(jumps, trellis.given - index) * shares[index]
        total += backward[index] * trellis.reached[word * stride + index]
    for index in range(trellis.given):
        backward[index] /= max(total, <float>1e-30)
    for word in range(trellis.generated - 1, -1, -1):
        posteriors = &trellis.posteriors[word * stride]
        for index in range(stride):
            posteriors[index] *= backward[index]
        if word == 0:
            break
        emissions = &trellis.emissions[word * stride]
        scale = trellis.scales[word]
        empty = trellis.empty[word] * scale
        for index in range(stride):
            row[index] = emissions[index] * backward[index] * scale
        convolve(trellis, taps, jumps[NEAR_JUMPS])
        if counts != NULL:
            count_jumps(trellis, word, jumps, counts)
        for index in range(stride):
            backward[index] = spread[index] * shares[index] + empty * backward[index]


cdef inline void forward_backward(
    Trellis* trellis, const float* jumps, double* counts
) noexcept nogil:
    """Fill in the posteriors. `counts`, unless it is NULL, takes 2 * JUMPS sums."""
    cdef int32_t start, end, first, last
    cdef float total
    for start in range(trellis.given):
        first, last = max(0, start - REACH), min(trellis.given - 1, start + REACH)
        total = jumps[NEAR_JUMPS] * (trellis.given - (last - first + 1))
        for end in range(first, last + 1):
            total += jumps[end - start + REACH]
        trellis.shares[start] = 1 / total
    run_forward(trellis, jumps)
    run_backward(trellis, jumps, counts)
