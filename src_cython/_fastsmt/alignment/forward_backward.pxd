# The forward-backward algorithm for an alignment HMM (Vogel et al. 1996), with empty words that
# remember the last real position (Och and Ney 2003).
#
# Jumps of up to REACH positions have a weight each, and all longer ones share one. A step is thus
# a short convolution and a sum, not a product with a square matrix.

from libc.math cimport log
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.support.lanes cimport LANES, Lanes, add_lanes, load, padded, repeat, store
from _fastsmt.support.capacity cimport refill


cdef enum:
    REACH = 7                      # less than LANES
    NEAR_JUMPS = 15                # from -REACH to REACH
    JUMPS = 16                     # those, and then any longer one


cdef struct Trellis:
    int32_t given, generated       # lengths
    int32_t stride                 # of a row, which has one entry for each given word
    const float* jumps
    vector[float] emissions        # a row for each generated word; the padding is finite
    vector[float] empty            # for each generated word, the weight of linking it to nothing
    vector[float] posteriors       # the result, laid out like the emissions; the padding is 0
    # Scratch space. Rows that are convolved have LANES zeros on either side.
    vector[float] shares           # for each position, 1 / the weight of all jumps from it
    vector[float] leaving          # by word: forward probabilities, real and empty, times `shares`
    vector[float] scales           # by word: 1 / the sum of the row of `leaving` before it
    vector[float] backward         # of the current word
    vector[float] arriving         # for an even and an odd word: `backward` times its emissions
    float total                    # of the last row of `leaving` or `arriving` that was written
    float taps[NEAR_JUMPS]         # by how much each near jump outweighs a far one


cdef inline int size_trellis(
    Trellis* trellis, int32_t given, int32_t generated, const float* jumps
) except -1 nogil:
    """The emissions and posteriors get whole squares of LANES rows, to be transposed."""
    cdef int32_t stride = padded(given)
    trellis.given, trellis.generated, trellis.stride = given, generated, stride
    trellis.jumps = jumps
    trellis.emissions.resize(padded(generated) * stride)
    trellis.posteriors.resize(padded(generated) * stride)
    trellis.empty.resize(generated)
    trellis.scales.resize(generated)
    trellis.leaving.resize(LANES + generated * (stride + LANES))
    refill(trellis.shares, stride, 0)
    refill(trellis.backward, stride, 0)
    refill(trellis.arriving, LANES + 2 * (stride + LANES), 0)
    return 0


cdef inline float* leaving_row(Trellis* trellis, int32_t word) noexcept nogil:
    return trellis.leaving.data() + LANES + word * (trellis.stride + LANES)


cdef inline float* arriving_row(Trellis* trellis, int32_t word) noexcept nogil:
    return trellis.arriving.data() + LANES + (word & 1) * (trellis.stride + LANES)


cdef inline Lanes five_taps(const float* taps, const float* row) noexcept nogil:
    return (
        (repeat(taps[0]) * load(row) + repeat(taps[1]) * load(row + 1))
        + (repeat(taps[2]) * load(row + 2) + repeat(taps[3]) * load(row + 3))
        + repeat(taps[4]) * load(row + 4)
    )


cdef inline Lanes convolve(const float* taps, const float* row) noexcept nogil:
    """Lane i is the sum of taps[k] * row[i + k - REACH]."""
    row -= REACH
    return five_taps(taps, row) + five_taps(taps + 5, row + 5) + five_taps(taps + 10, row + 10)


cdef inline int32_t jump_index(int32_t distance) noexcept nogil:
    return distance + REACH if -REACH <= distance <= REACH else NEAR_JUMPS


cdef inline float inverse(float total) noexcept nogil:
    return <float>1 / max(total, <float>1e-30)


cdef inline void set_taps(Trellis* trellis, int direction) noexcept nogil:
    """A `direction` of 1 sums over the jumps out of a position, and -1 over those into it."""
    cdef int32_t tap
    for tap in range(NEAR_JUMPS):
        trellis.taps[tap] = (
            trellis.jumps[REACH + direction * (tap - REACH)] - trellis.jumps[NEAR_JUMPS]
        )


cdef inline void set_shares(Trellis* trellis) noexcept nogil:
    cdef float* ones = arriving_row(trellis, 0)
    cdef float* shares = trellis.shares.data()
    cdef float far = trellis.jumps[NEAR_JUMPS] * trellis.given
    cdef int32_t block, index
    set_taps(trellis, 1)
    for index in range(trellis.given):
        ones[index] = 1
    for block in range(trellis.stride // LANES):
        index = block * LANES
        store(shares + index, convolve(trellis.taps, ones + index) + repeat(far))
    for index in range(trellis.stride):
        shares[index] = ones[index] / (shares[index] + (<float>1 - ones[index]))


cdef inline void start_forward(Trellis* trellis) noexcept nogil:
    """The first word, which is reached from just before the sentence."""
    cdef float* leaving = leaving_row(trellis, 0)
    cdef float reached, total = 0
    cdef int32_t index
    set_shares(trellis)
    set_taps(trellis, -1)
    store(leaving - LANES, repeat(0))
    store(leaving + trellis.stride, repeat(0))
    for index in range(trellis.stride):
        reached = trellis.jumps[jump_index(index + 1)] * trellis.shares[0]
        trellis.posteriors[index] = reached * trellis.emissions[index]
        reached *= trellis.emissions[index] + trellis.empty[0]
        leaving[index] = reached * trellis.shares[index]
        total += leaving[index]
    trellis.scales[0], trellis.total = 1, total


cdef inline void step_forward(Trellis* trellis, int32_t word) noexcept nogil:
    """Leaves the real states' forward probabilities in `posteriors`."""
    cdef int32_t stride = trellis.stride, block, index
    cdef const float* emissions = &trellis.emissions[word * stride]
    cdef const float* shares = trellis.shares.data()
    cdef const float* before = leaving_row(trellis, word - 1)
    cdef float* leaving = leaving_row(trellis, word)
    cdef float* posteriors = &trellis.posteriors[word * stride]
    cdef float scale = inverse(trellis.total)
    cdef Lanes far = repeat(trellis.jumps[NEAR_JUMPS]), empty = repeat(trellis.empty[word] * scale)
    cdef Lanes total = repeat(0), real, both
    for block in range(stride // LANES):
        index = block * LANES
        real = convolve(trellis.taps, before + index) * repeat(scale) + far
        real = real * load(emissions + index)
        both = real * load(shares + index) + empty * load(before + index)
        store(posteriors + index, real)
        store(leaving + index, both)
        total = total + both
    store(leaving + stride, repeat(0))
    trellis.scales[word], trellis.total = scale, add_lanes(total)


cdef inline void start_backward(Trellis* trellis) noexcept nogil:
    """The last word, from which the jump is to just after the sentence."""
    cdef int32_t word = trellis.generated - 1, index
    cdef const float* leaving = leaving_row(trellis, word)
    cdef float* arriving = arriving_row(trellis, word)
    cdef float* backward = trellis.backward.data()
    cdef float ended = 0, total = 0
    set_taps(trellis, 1)
    for index in range(trellis.given):
        backward[index] = trellis.jumps[jump_index(trellis.given - index)]
        ended += backward[index] * leaving[index]
    cdef float scale = inverse(ended)
    for index in range(trellis.stride):
        backward[index] *= trellis.shares[index] * scale
        trellis.posteriors[word * trellis.stride + index] *= backward[index]
        arriving[index] = backward[index] * trellis.emissions[word * trellis.stride + index]
        total += arriving[index]
    trellis.total = total


cdef inline void step_backward(Trellis* trellis, int32_t word) noexcept nogil:
    """From the word after `word` to it."""
    cdef int32_t stride = trellis.stride, block, index
    cdef const float* emissions = &trellis.emissions[word * stride]
    cdef const float* shares = trellis.shares.data()
    cdef const float* after = arriving_row(trellis, word + 1)
    cdef float* arriving = arriving_row(trellis, word)
    cdef float* backward = trellis.backward.data()
    cdef float* posteriors = &trellis.posteriors[word * stride]
    cdef Lanes far = repeat(trellis.jumps[NEAR_JUMPS] * trellis.total)
    cdef Lanes scale = repeat(trellis.scales[word + 1]), empty = repeat(trellis.empty[word + 1])
    cdef Lanes total = repeat(0), onward
    for block in range(stride // LANES):
        index = block * LANES
        onward = (convolve(trellis.taps, after + index) + far) * load(shares + index)
        onward = (onward + empty * load(backward + index)) * scale
        store(backward + index, onward)
        store(posteriors + index, load(posteriors + index) * onward)
        onward = onward * load(emissions + index)
        store(arriving + index, onward)
        total = total + onward
    trellis.total = add_lanes(total)


cdef inline void count_jumps(Trellis* trellis, int32_t word, double* counts) noexcept nogil:
    """Add the expected jumps out of `word`, and then each jump's chances to be taken."""
    cdef const float* leaving = leaving_row(trellis, word)
    cdef const float* arriving = arriving_row(trellis, word + 1)
    cdef float far = trellis.jumps[NEAR_JUMPS], weight, taken, near
    cdef float[LANES] onward
    cdef int32_t start, end, first, stop
    for start in range(trellis.given):
        if start % LANES == 0:
            store(onward, convolve(trellis.taps, arriving + start) + repeat(far * trellis.total))
        weight = leaving[start] * trellis.scales[word + 1]
        taken = weight * onward[start % LANES] * trellis.shares[start]
        if taken > 1e-5:
            first, stop, near = max(0, start - REACH), min(trellis.given, start + REACH + 1), 0
            for end in range(first, stop):
                near += arriving[end]
                counts[end - start + REACH] += (
                    weight * trellis.jumps[end - start + REACH] * arriving[end]
                )
                counts[JUMPS + end - start + REACH] += taken
            counts[NEAR_JUMPS] += weight * far * max(trellis.total - near, <float>0)
            counts[JUMPS + NEAR_JUMPS] += taken * (trellis.given - (stop - first))


cdef inline void forward_backward(Trellis* trellises, double* counts) noexcept nogil:
    """Fill in the posteriors of two trellises. `counts`, unless NULL, has 2 * JUMPS sums for each.

    They take turns, so that the processor works on one while a step of the other is under way.
    """
    cdef int32_t longer = max(trellises[0].generated, trellises[1].generated), word
    cdef int which
    for which in range(2):
        start_forward(&trellises[which])
    for word in range(1, longer):
        for which in range(2):
            if word < trellises[which].generated:
                step_forward(&trellises[which], word)
    for which in range(2):
        start_backward(&trellises[which])
    for word in range(longer - 2, -1, -1):
        for which in range(2):
            if word + 1 < trellises[which].generated:
                if counts != NULL:
                    count_jumps(&trellises[which], word, counts + which * 2 * JUMPS)
                step_backward(&trellises[which], word)


cdef inline double log_likelihood(Trellis* trellis) noexcept nogil:
    """Of the generated words, wherever the last one is linked."""
    cdef const float* leaving = leaving_row(trellis, trellis.generated - 1)
    cdef double product = 0, total = 0
    cdef int32_t index
    for index in range(trellis.given):
        product += leaving[index] / trellis.shares[index]
    product = max(product, 1e-30)
    for index in range(trellis.generated):
        product /= trellis.scales[index]
        if not 1e-200 < product < 1e200:
            total, product = total + log(product), 1
    return total + log(product)
