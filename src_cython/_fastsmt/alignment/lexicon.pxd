# Expected link counts between classes of source and target words (whole words, or prefixes).
#
# Classes are numbered from the most frequent. Counts between two frequent classes stand in a dense
# square. Any other count is listed under the rarer of its two classes, whose list is short. So all
# the counts for a sentence pair are found without hashing.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.capacity cimport refill


cdef enum:
    SOURCE = 0
    TARGET = 1
    NOWHERE = -1


cdef struct SoftLink:
    short source, target           # positions
    float weight


cdef struct Partner:
    int32_t other                  # the class on the other side
    float count


cdef struct LexiconView:
    int32_t sizes[2]               # classes on each side; ids from here on are unknown ones
    int32_t width                  # of the dense square
    const float* dense             # by source class, then by target class
    const int64_t* offsets         # into `partners`: the source classes', then the target classes'
    const Partner* partners
    const float* totals[2]         # each class's links


cdef struct Side:                  # one sentence, by classes
    vector[int32_t] classes
    vector[int32_t] first          # for each position, the first one with the same class
    vector[int32_t] position       # by class: its first position, or NOWHERE; kept between uses
    vector[float] totals           # by position


cdef class Lexicon:
    cdef readonly dict arrays
    cdef LexiconView view


cdef inline int enter_sentence(
    Side* side, const int32_t* words, int32_t length, const int32_t* class_of,
    const LexiconView* lexicon, int which,
) except -1 nogil:
    cdef int32_t size = lexicon.sizes[which], index, word
    for index in range(<int32_t>side.classes.size()):
        if side.classes[index] < size:
            side.position[side.classes[index]] = NOWHERE
    side.position.resize(size, NOWHERE)
    side.classes.resize(length)
    side.first.resize(length)
    refill(side.totals, length, 0)
    for index in range(length):
        word = side.classes[index] = class_of[words[index]]
        side.first[index] = index
        if word < size:
            if side.position[word] == NOWHERE:
                side.position[word] = index
            side.first[index] = side.position[word]
            side.totals[index] = lexicon.totals[which][word]
            prefetch(lexicon.partners + lexicon.offsets[which * lexicon.sizes[SOURCE] + word])
    return 0


cdef inline void read_lists(
    const LexiconView* lexicon, Side* sides, int which, float* counts, const int32_t* steps
) noexcept nogil:
    cdef const int64_t* offsets = lexicon.offsets + which * lexicon.sizes[SOURCE]
    cdef const int32_t* position = sides[1 - which].position.data()
    cdef Side* side = &sides[which]
    cdef int32_t index, word, other
    cdef int64_t entry
    for index in range(<int32_t>side.classes.size()):
        word = side.classes[index]
        if side.first[index] == index and lexicon.width <= word < lexicon.sizes[which]:
            for entry in range(offsets[word], offsets[word + 1]):
                other = position[lexicon.partners[entry].other]
                if other != NOWHERE:
                    counts[index * steps[which] + other * steps[1 - which]] = (
                        lexicon.partners[entry].count
                    )


cdef inline void read_counts(
    const LexiconView* lexicon, Side* sides, const SoftLink* own, Py_ssize_t own_count,
    float* counts,
) noexcept nogil:
    """Fill a source by target matrix with the counts, less the pair's `own` links."""
    cdef int32_t rows = sides[SOURCE].classes.size(), columns = sides[TARGET].classes.size()
    cdef const int32_t* first_row = sides[SOURCE].first.data()
    cdef const int32_t* first_column = sides[TARGET].first.data()
    cdef const int32_t* targets = sides[TARGET].classes.data()
    cdef int32_t[2] steps = [columns, 1]
    cdef int32_t width = lexicon.width, row, column
    cdef const float* dense
    cdef float* count
    cdef Py_ssize_t index
    memset(counts, 0, rows * columns * sizeof(float))
    for row in range(rows):
        if first_row[row] == row and sides[SOURCE].classes[row] < min(width, lexicon.sizes[SOURCE]):
            dense = lexicon.dense + sides[SOURCE].classes[row] * (width + 1)
            for column in range(columns):
                counts[row * columns + column] = dense[min(targets[column], width)]
    read_lists(lexicon, sides, SOURCE, counts, steps)
    read_lists(lexicon, sides, TARGET, counts, steps)
    for index in range(own_count):
        row, column = first_row[own[index].source], first_column[own[index].target]
        count = &counts[row * columns + column]
        count[0] = max(count[0] - own[index].weight, <float>0)
        sides[SOURCE].totals[row] -= own[index].weight
        sides[TARGET].totals[column] -= own[index].weight
    for column in range(columns):
        sides[TARGET].totals[column] = max(sides[TARGET].totals[first_column[column]], <float>0)
        for row in range(rows if first_column[column] != column else 0):
            counts[row * columns + column] = counts[row * columns + first_column[column]]
    for row in range(rows):
        sides[SOURCE].totals[row] = max(sides[SOURCE].totals[first_row[row]], <float>0)
        if first_row[row] != row:
            memcpy(counts + row * columns, counts + first_row[row] * columns, 4 * columns)
