"""The upper envelope of one sentence's lines.

Only a handful of a sentence's lines are ever the highest, so they are found without sorting the
rest, by the dual of Quickhull: between two lines of the envelope, a third can belong to it only
if it passes above their crossing, and the one that passes highest does.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t

from _fastsmt.support.bits cimport lowest_bit


cdef struct Extremes:      # three lines: the first of each kind
    int32_t flattest
    int32_t highest        # at step 0
    int32_t steepest


cdef struct Point:
    double step
    double height


cdef int find_envelope(
    Envelope* envelope, const double* slopes, const double* offsets, int32_t count
) except -1 nogil:
    """Fill `envelope.lines` from `count` lines, at least one. Of identical lines the first wins."""
    cdef Extremes extremes = find_extremes(slopes, offsets, count)
    cdef int32_t* candidates = reserve_candidates(envelope, count)
    cdef int32_t line
    for line in range(count):
        candidates[line] = line
    envelope.slopes = slopes
    envelope.offsets = offsets
    envelope.lines.clear()
    add_line(envelope, extremes.flattest)
    add_lines_between(envelope, extremes.flattest, extremes.highest, 0, count)
    add_line(envelope, extremes.highest)
    add_lines_between(envelope, extremes.highest, extremes.steepest, 0, count)
    return add_line(envelope, extremes.steepest)


cdef inline Extremes find_extremes(
    const double* slopes, const double* offsets, int32_t count
) noexcept nogil:
    cdef Extremes extremes = Extremes(0, 0, 0)
    cdef double least = INFINITY, most = -INFINITY, top = -INFINITY
    cdef int32_t line
    for line in range(count):
        if slopes[line] < least:
            least, extremes.flattest = slopes[line], line
        if slopes[line] > most:
            most, extremes.steepest = slopes[line], line
        if offsets[line] > top:
            top, extremes.highest = offsets[line], line
    return extremes


cdef inline int32_t* reserve_candidates(Envelope* envelope, size_t size) except NULL nogil:
    if envelope.candidates.size() < size:
        envelope.candidates.resize(size)
    return envelope.candidates.data()


cdef inline double height_at(const Envelope* envelope, int32_t line, double step) noexcept nogil:
    return envelope.offsets[line] + step * envelope.slopes[line]


cdef int add_lines_between(
    Envelope* envelope, int32_t left, int32_t right, Py_ssize_t begin, Py_ssize_t end
) except -1 nogil:
    """Add, by rising slope, those of `candidates[begin:end]` that belong between two lines."""
    cdef double rise = envelope.slopes[right] - envelope.slopes[left]
    if rise <= 0:
        return 0
    cdef int32_t* candidates = reserve_candidates(envelope, 2 * end - begin)
    cdef Point crossing
    crossing.step = (envelope.offsets[left] - envelope.offsets[right]) / rise
    # Rounding parts the two heights. Taking the greater rules both lines out, so this ends.
    crossing.height = max(
        height_at(envelope, left, crossing.step), height_at(envelope, right, crossing.step)
    )
    cdef Py_ssize_t kept = copy_lines_above(
        envelope, crossing, candidates + begin, end - begin, candidates + end
    )
    if kept <= 1:
        return add_line(envelope, candidates[end]) if kept else 0
    cdef int32_t highest = highest_at(envelope, crossing.step, candidates + end, kept)
    add_lines_between(envelope, left, highest, end, end + kept)
    add_line(envelope, highest)
    return add_lines_between(envelope, highest, right, end, end + kept)


cdef inline Py_ssize_t copy_lines_above(
    const Envelope* envelope, Point point, const int32_t* lines, Py_ssize_t count, int32_t* output
) noexcept nogil:
    """Return how many there are."""
    cdef Py_ssize_t kept = 0, block = 0, index
    cdef uint64_t above
    # The verdicts are gathered as bits, so that no branch or store has to wait for one.
    while block < count:
        above = 0
        for index in range(min(block + 64, count) - 1, block - 1, -1):
            above = 2 * above + (height_at(envelope, lines[index], point.step) > point.height)
        while above:
            output[kept] = lines[block + lowest_bit(above)]
            kept += 1
            above &= above - 1
        block += 64
    return kept


cdef inline int32_t highest_at(
    const Envelope* envelope, double step, const int32_t* lines, Py_ssize_t count
) noexcept nogil:
    cdef double top = -INFINITY, height
    cdef int32_t highest = lines[0], line
    cdef Py_ssize_t index
    for index in range(count):
        line = lines[index]
        height = height_at(envelope, line, step)
        if height > top:
            top, highest = height, line
    return highest


cdef inline int add_line(Envelope* envelope, int32_t hypothesis) except -1 nogil:
    """Append a line no flatter than the last, and drop those that it leaves highest nowhere."""
    cdef Line line = Line(
        envelope.slopes[hypothesis], envelope.offsets[hypothesis], -INFINITY, hypothesis
    )
    cdef Line* last
    cdef double crossing
    while not envelope.lines.empty():
        last = &envelope.lines.back()
        if line.slope > last.slope:
            crossing = (last.offset - line.offset) / (line.slope - last.slope)
            if crossing > last.start:
                line.start = crossing
                break
        elif line.offset <= last.offset:
            return 0
        envelope.lines.pop_back()
    envelope.lines.push_back(line)
    return 0
