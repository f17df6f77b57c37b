"""The edits of TER (Snover et al. 2006), with the limits and the tie-breaking of sacrebleu 2.

Phrases are shifted greedily while that lowers the edit distance, which is sought only in a beam
round the table's diagonal. Row i of the table stands after i hypothesis words, and column j after
j reference words. A shift changes only the rows that it spans, so it is tried by working out those
rows alone, between the costs from the start and the costs to the end.
"""

cimport cython
from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport rotate
from libcpp.vector cimport vector

from _fastsmt.metrics.edits cimport EditDistance, notice_interrupt
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.corpus cimport Sentence

cdef enum:
    BEAM = 25                      # columns on each side of the diagonal
    LONGEST_PHRASE = 10
    FARTHEST_MATCH = 50            # between a phrase's positions in the two sentences
    MOST_CANDIDATES = 1000         # in all rounds; the round that reaches it shifts nothing
    UNREACHABLE = 1 << 29


cdef struct Row:
    int32_t first                  # the beam is the columns from `first` to before `stop`
    int32_t stop
    int64_t origin                 # where column 0 would be in a table


cdef struct Shift:
    int32_t start                  # of the phrase in the hypothesis
    int32_t length
    int32_t destination            # the word that it is put before


cdef struct Rotation:              # a shift, seen as two neighbouring spans that change places
    int32_t start
    int32_t middle
    int32_t stop


cdef struct ShiftFinder:
    vector[int32_t] words          # the hypothesis, as shifted so far
    int32_t length
    Sentence reference
    vector[Row] rows               # length + 1 of them, then the last once more
    vector[int32_t] from_start     # a table: the fewest edits that reach each cell
    vector[int32_t] to_end         # a table: the fewest edits that are left from each cell
    vector[int32_t] trial          # two whole rows, used in turn
    vector[int32_t] aligned        # for each reference word, the hypothesis words up to its own
    vector[char] hypothesis_wrong  # for each word, whether the best path edits it
    vector[char] reference_wrong
    vector[Shift] candidates       # of this round


cdef int lay_out_rows(ShiftFinder* finder) except -1 nogil:
    """Place the beam, and give each row room for the columns that its neighbours read."""
    cdef int32_t columns = finder.reference.length + 1, index, diagonal, first
    cdef double slope = <double>finder.reference.length / finder.length
    cdef int32_t beam = <int32_t>ceil(slope / 2 + BEAM) if slope / 2 > BEAM else BEAM
    cdef int64_t cells = 0
    finder.rows.resize(finder.length + 2)
    cdef Row* rows = finder.rows.data()
    for index in range(1, finder.length + 1):
        diagonal = <int32_t>(index * slope)
        rows[index] = Row(max(diagonal - beam, 0), min(diagonal + beam, columns), 0)
    rows[0] = Row(0, rows[1].stop, 0)
    rows[finder.length + 1] = rows[finder.length]
    for index in range(finder.length + 1):
        first = rows[max(index - 1, 0)].first - 1
        rows[index].origin = cells - first
        cells += rows[index + 1].stop + 1 - first
    finder.from_start.resize(cells)
    refill(finder.to_end, cells, UNREACHABLE)
    finder.trial.resize(2 * (columns + 1))
    return 0


cdef inline int32_t* from_start(ShiftFinder* finder, int32_t row) noexcept nogil:
    return finder.from_start.data() + finder.rows[row].origin


cdef inline int32_t* to_end(ShiftFinder* finder, int32_t row) noexcept nogil:
    return finder.to_end.data() + finder.rows[row].origin


cdef inline void fill_row(
    ShiftFinder* finder, int32_t row, int32_t word, const int32_t* above, int32_t* costs
) noexcept nogil:
    """Work out the row that ends with `word`, and fence it off for the next one to read."""
    cdef const int32_t* reference = finder.reference.words
    cdef Py_ssize_t first = finder.rows[row].first, stop = finder.rows[row].stop, column
    cdef int32_t cost = UNREACHABLE, from_above
    costs[first - 1] = UNREACHABLE
    if first == 0:
        cost = above[0] + 1
        costs[0] = cost
        first = 1
    for column in range(first, stop):
        from_above = min(above[column - 1] + (reference[column - 1] != word), above[column] + 1)
        cost = min(from_above, cost + 1)
        costs[column] = cost
    for column in range(stop, finder.rows[row + 1].stop):
        costs[column] = UNREACHABLE


cdef void fill_edges(ShiftFinder* finder) noexcept nogil:
    """The first row from the start and the last row to the end, which no shift changes."""
    cdef int32_t column
    for column in range(finder.rows[0].stop):
        from_start(finder, 0)[column] = column
    for column in range(finder.rows[finder.length].first, finder.reference.length + 1):
        to_end(finder, finder.length)[column] = finder.reference.length - column


cdef int32_t fill_from_start(ShiftFinder* finder, int32_t known_row) noexcept nogil:
    """Work out the rows after `known_row`, and return the edit distance."""
    cdef int32_t row
    for row in range(known_row, finder.length):
        fill_row(
            finder, row + 1, finder.words[row], from_start(finder, row), from_start(finder, row + 1)
        )
    return from_start(finder, finder.length)[finder.reference.length]


cdef void fill_to_end(ShiftFinder* finder, int32_t known_row) noexcept nogil:
    """Work out the rows before `known_row`."""
    cdef const int32_t* reference = finder.reference.words
    cdef const int32_t* below
    cdef int32_t* costs
    cdef int32_t row, word, cost, from_below
    cdef Py_ssize_t column, stop
    for row in range(known_row - 1, -1, -1):
        costs, below = to_end(finder, row), to_end(finder, row + 1)
        word, stop, cost = finder.words[row], finder.rows[row].stop, UNREACHABLE
        if stop > finder.reference.length:
            stop -= 1
            cost = below[stop] + 1
            costs[stop] = cost
        for column in range(stop - 1, finder.rows[row].first - 1, -1):
            from_below = min(below[column + 1] + (reference[column] != word), below[column] + 1)
            cost = min(from_below, cost + 1)
            costs[column] = cost


cdef int align(ShiftFinder* finder) except -1 nogil:
    """Trace the best path back. Ties go to the diagonal, then to dropping a hypothesis word."""
    cdef int32_t row = finder.length, column = finder.reference.length, cost
    cdef const int32_t* above
    cdef bint differ
    refill(finder.aligned, column, 0)
    refill(finder.hypothesis_wrong, row, True)
    refill(finder.reference_wrong, column, True)
    while row and column:
        cost, above = from_start(finder, row)[column], from_start(finder, row - 1)
        differ = finder.words[row - 1] != finder.reference.words[column - 1]
        if cost == above[column - 1] + differ:
            column -= 1
            finder.aligned[column] = row
            row -= 1
            finder.hypothesis_wrong[row] = differ
            finder.reference_wrong[column] = differ
        elif cost == above[column] + 1:
            row -= 1
        else:
            column -= 1
            finder.aligned[column] = row
    return 0


cdef int propose_phrases(ShiftFinder* finder, int32_t start, int32_t match) except -1 nogil:
    """Add the shifts of each phrase at `start` that the reference has at `match`."""
    cdef int32_t longest = min(finder.length - start, finder.reference.length - match)
    cdef int32_t last, position, destination, previous
    cdef bint hypothesis_wrong = False, reference_wrong = False
    for last in range(min(longest, <int32_t>LONGEST_PHRASE)):
        if finder.words[start + last] != finder.reference.words[match + last]:
            break
        if start < finder.aligned[match] <= start + last + 1:
            break
        hypothesis_wrong |= finder.hypothesis_wrong[start + last]
        reference_wrong |= finder.reference_wrong[match + last]
        if hypothesis_wrong and reference_wrong:
            previous = -1
            for position in range(match - 1, match + last + 1):
                destination = finder.aligned[position] if position >= 0 else 0
                if destination != previous:
                    finder.candidates.push_back(Shift(start, last + 1, destination))
                previous = destination
    return 0


cdef int propose_shifts(ShiftFinder* finder, size_t allowed) except -1 nogil:
    """List this round's candidates: none at all if there are `allowed` or more."""
    cdef int32_t start, match, stop, word
    finder.candidates.clear()
    for start in range(finder.length):
        word, stop = finder.words[start], min(start + FARTHEST_MATCH + 1, finder.reference.length)
        for match in range(max(start - FARTHEST_MATCH, 0), stop):
            if finder.reference.words[match] == word:
                propose_phrases(finder, start, match)
        if finder.candidates.size() >= allowed:
            finder.candidates.clear()
            break
    return 0


cdef inline Rotation as_rotation(Shift shift, int32_t sentence_length) noexcept nogil:
    cdef int32_t stop = shift.start + shift.length
    if shift.destination < shift.start:
        return Rotation(shift.destination, shift.start, stop)
    if shift.destination > stop:
        return Rotation(shift.start, stop, shift.destination)
    # A destination within the phrase is where it will start, as far as there is room.
    return Rotation(shift.start, stop, min(shift.destination + shift.length, sentence_length))


cdef int32_t distance_after(ShiftFinder* finder, Rotation rotation) noexcept nogil:
    cdef const int32_t* above = from_start(finder, rotation.start)
    cdef const int32_t* rest = to_end(finder, rotation.stop)
    cdef int32_t* costs
    cdef int32_t row, column, position = rotation.middle, distance = UNREACHABLE
    for row in range(rotation.start + 1, rotation.stop + 1):
        if position == rotation.stop:
            position = rotation.start
        costs = &finder.trial[1 + (row & 1) * (finder.trial.size() // 2)]
        fill_row(finder, row, finder.words[position], above, costs)
        above = costs
        position += 1
    for column in range(finder.rows[rotation.stop].first, finder.rows[rotation.stop].stop):
        distance = min(distance, above[column] + rest[column])
    return distance


cdef inline bint wins_tie(Shift shift, Shift other) noexcept nogil:
    if shift.length != other.length:
        return shift.length > other.length
    if shift.start != other.start:
        return shift.start < other.start
    return shift.destination < other.destination


cdef int32_t choose_shift(ShiftFinder* finder, Shift* best) noexcept nogil:
    """Set `best` to the candidate that leaves the least edit distance, and return that."""
    cdef int32_t least = UNREACHABLE, distance
    cdef Shift shift
    for shift in finder.candidates:
        distance = distance_after(finder, as_rotation(shift, finder.length))
        if distance < least or (distance == least and wins_tie(shift, best[0])):
            least, best[0] = distance, shift
    return least


cdef int64_t shift_greedily(ShiftFinder* finder) except -1 nogil:
    """The number of shifts made, plus the edit distance that they leave."""
    cdef Rotation changed = Rotation(0, 0, finder.length)
    cdef Shift best = Shift(0, 0, 0)
    cdef int32_t* words = finder.words.data()
    cdef size_t allowed = MOST_CANDIDATES
    cdef int32_t distance, shifts = 0
    while True:
        notice_interrupt(finder.length)
        distance = fill_from_start(finder, changed.start)
        align(finder)
        propose_shifts(finder, allowed)
        if finder.candidates.empty():
            return shifts + distance
        allowed -= finder.candidates.size()
        fill_to_end(finder, changed.stop)
        if choose_shift(finder, &best) >= distance:
            return shifts + distance
        changed = as_rotation(best, finder.length)
        rotate(words + changed.start, words + changed.middle, words + changed.stop)
        shifts += 1


@cython.final
cdef class ShiftDistance(EditDistance):
    """Insertions, deletions, substitutions and shifts of phrases."""

    cdef ShiftFinder finder

    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil:
        self.finder.words.assign(hypothesis.words, hypothesis.words + hypothesis.length)
        self.finder.length = hypothesis.length
        self.finder.reference = reference
        lay_out_rows(&self.finder)
        fill_edges(&self.finder)
        return shift_greedily(&self.finder)
