# Expected link counts between classes of source and target words (whole words, or prefixes).
#
# Classes are numbered from the most frequent. Counts between two frequent classes stand in a dense
# square. Any other count is listed under the rarer of its two classes, whose list is short. So all
# the counts for a sentence pair are found without hashing.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from _fastsmt.support.lanes cimport padded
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


cdef struct Word:                  # of a sentence
    int32_t position
    int32_t word_class


cdef struct Side:                  # one sentence, by classes
    int32_t length
    vector[Word] frequent          # the first word of each class that is in the dense square
    vector[Word] rare              # of each other known class
    vector[int32_t] repeats        # the positions of the known words that are in neither list
    int32_t frequent_count, rare_count, repeat_count
    vector[int32_t] first          # for each position, the first one with the same class
    vector[short] position         # by class: its first position, or NOWHERE; kept between uses
    vector[float] totals           # by position, padded with zeros


cdef class Lexicon:
    cdef readonly dict arrays
    cdef LexiconView view


cdef inline int clear_side(Side* side, int32_t length, int32_t classes) except -1 nogil:
    cdef int32_t index
    if side.position.empty():
        refill(side.position, classes + 1, NOWHERE)
    else:
        for index in range(side.frequent_count):
            side.position[side.frequent[index].word_class] = NOWHERE
        for index in range(side.rare_count):
            side.position[side.rare[index].word_class] = NOWHERE
    if <int32_t>side.first.size() < length:
        side.frequent.resize(length)
        side.rare.resize(length)
        side.repeats.resize(length)
        side.first.resize(length)
    refill(side.totals, padded(length), 0)
    side.length = length
    return 0


cdef inline int enter_sentence(
    Side* side, const int32_t* words, int32_t length, const int32_t* class_of,
    const LexiconView* lexicon, int which,
) except -1 nogil:
    cdef int32_t size = lexicon.sizes[which], width = lexicon.width, index, word_class, first
    cdef int32_t frequent = 0, rare = 0, repeats = 0
    cdef const int64_t* offsets = lexicon.offsets + which * lexicon.sizes[SOURCE]
    clear_side(side, length, size)
    for index in range(length):
        word_class = class_of[words[index]]
        side.first[index] = index
        if word_class < size:
            # NOWHERE is the greatest of positions once it has no sign.
            first = min(<uint32_t>side.position[word_class], <uint32_t>index)
            side.first[index] = side.position[word_class] = first
            side.totals[index] = lexicon.totals[which][word_class]
            prefetch(lexicon.partners + offsets[word_class])
            # Writing to every list, and keeping it in one, avoids unpredictable branches.
            side.frequent[frequent].position = side.rare[rare].position = index
            side.frequent[frequent].word_class = side.rare[rare].word_class = word_class
            side.repeats[repeats] = index
            frequent += (first == index) & (word_class < width)
            rare += (first == index) & (word_class >= width)
            repeats += first != index
    side.frequent_count, side.rare_count, side.repeat_count = frequent, rare, repeats
    return 0


cdef inline void read_square(
    const LexiconView* lexicon, const Side* sides, float* counts, Py_ssize_t step
) noexcept nogil:
    cdef const Word* sources = sides[SOURCE].frequent.data()
    cdef const Word* targets = sides[TARGET].frequent.data()
    cdef const float* dense
    cdef float* row
    cdef Py_ssize_t source, target
    for source in range(sides[SOURCE].frequent_count):
        dense = lexicon.dense + sources[source].word_class * (lexicon.width + 1)
        row = counts + sources[source].position * step
        for target in range(sides[TARGET].frequent_count):
            row[targets[target].position] = dense[targets[target].word_class]


cdef inline void read_lists(
    const LexiconView* lexicon, const Side* sides, int which, float* counts,
    Py_ssize_t own_step, Py_ssize_t other_step,
) noexcept nogil:
    cdef const int64_t* offsets = lexicon.offsets + which * lexicon.sizes[SOURCE]
    cdef const short* position = sides[1 - which].position.data()
    cdef const Partner* partners = lexicon.partners
    cdef float* line
    cdef Word word
    cdef int64_t index, entry
    for index in range(sides[which].rare_count):
        word = sides[which].rare[index]
        line = counts + word.position * own_step
        for entry in range(offsets[word.word_class], offsets[word.word_class + 1]):
            line[position[partners[entry].other] * other_step] = partners[entry].count


cdef inline float less(float count, float weight) noexcept nogil:
    return max(count - weight, <float>0)


cdef inline void leave_out(
    Side* sides, const SoftLink* own, Py_ssize_t own_count, float* counts, Py_ssize_t step
) noexcept nogil:
    cdef Py_ssize_t index, row, column
    cdef float weight
    for index in range(own_count):
        row, column = sides[SOURCE].first[own[index].source], sides[TARGET].first[own[index].target]
        weight = own[index].weight
        counts[row * step + column] = less(counts[row * step + column], weight)
        sides[SOURCE].totals[row] = less(sides[SOURCE].totals[row], weight)
        sides[TARGET].totals[column] = less(sides[TARGET].totals[column], weight)


cdef inline void copy_to_repeats(Side* sides, float* counts, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t index, row, column, first
    for index in range(sides[TARGET].repeat_count):
        column = sides[TARGET].repeats[index]
        first = sides[TARGET].first[column]
        sides[TARGET].totals[column] = sides[TARGET].totals[first]
        for row in range(sides[SOURCE].length):
            counts[row * step + column] = counts[row * step + first]
    for index in range(sides[SOURCE].repeat_count):
        row = sides[SOURCE].repeats[index]
        first = sides[SOURCE].first[row]
        sides[SOURCE].totals[row] = sides[SOURCE].totals[first]
        memcpy(counts + row * step, counts + first * step, step * sizeof(float))


cdef inline void read_counts(
    const LexiconView* lexicon, Side* sides, const SoftLink* own, Py_ssize_t own_count,
    float* counts, Py_ssize_t step,
) noexcept nogil:
    """Fill a source by target matrix with the counts, less the pair's `own` links.

    Its rows are `step` apart. It has a spare row and column at NOWHERE, which take the counts of
    classes that are not in the pair.
    """
    memset(counts, 0, sides[SOURCE].length * step * sizeof(float))
    read_square(lexicon, sides, counts, step)
    read_lists(lexicon, sides, SOURCE, counts, step, 1)
    read_lists(lexicon, sides, TARGET, counts, 1, step)
    leave_out(sides, own, own_count, counts, step)
    copy_to_repeats(sides, counts, step)
