# The options for a sentence, as the search reads them: weighed, cut, and ranked by their bounds.

from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Constraints, Draft, Input, Option, Phrase, Scoring
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.decoding.zones cimport Limits
from _fastsmt.phrases.table cimport ORIENTATIONS, Pair
from _fastsmt.support.arena cimport Arena
from _fastsmt.support.hash_table cimport HashTable


cdef enum:
    NO_EXIT = 3                    # in place of an orientation, after a sentence's last phrase


cdef struct Ranked:
    float bound                    # the option's score in a context that fits it
    int32_t option


cdef struct OptionList:            # one source's options for one phrase; its rankings follow it
    int32_t count
    int32_t option_size
    float estimate[ORIENTATIONS][ORIENTATIONS + 1]     # the best option's, by entry and exit
    float bound[ORIENTATIONS][ORIENTATIONS]            # the first of each ranking
    char* options


cdef struct Span:
    int32_t start
    int32_t end                    # one past the last word
    const OptionList* options


cdef struct Unfinished:            # a list whose drafts wait for their estimates
    OptionList* options            # in the sentence's arena, laid out for all the drafts
    size_t span
    size_t first_draft
    int64_t key                    # under which it is to be cached, or UNCACHED
    int32_t limit                  # options to keep
    int32_t score_count


cdef struct Lattice:               # every option for a sentence
    vector[Span] spans             # by start, then by end; every word is in one
    vector[size_t] first_span      # for each position, and one more
    vector[int32_t] walls          # for each position: see `Constraints.next_wall`
    Limits limits
    # Scratch space.
    vector[Phrase] phrases
    vector[int64_t] cached         # for each phrase: see `OptionCache.look_up`
    vector[Unfinished] unfinished
    vector[Draft] drafts
    vector[Pair] pairs
    vector[float] alone            # each pair's score
    vector[float] bounds
    vector[float] values
    vector[uint64_t] keys
    vector[uint64_t] heap
    vector[uint64_t] trial


cdef class OptionCache:
    cdef HashTable lists           # source and phrase to the address of an OptionList, or SEEN
    cdef Arena arena
    cdef PyThread_type_lock lock

    cdef int look_up(self, Lattice* lattice) except -1 nogil
    cdef void* reserve(self, size_t size) except NULL nogil
    cdef int publish(self, uint64_t key, const OptionList* options) except -1 nogil


cdef int build_lattice(
    Lattice* lattice, Input* sentence, Scoring* scoring, const Settings* settings,
    OptionCache cache, Constraints constraints,
) except -1 nogil


cdef inline const Ranked* ranking_of(const OptionList* options, int entry, int exit) noexcept nogil:
    """All the options, best first for this entry and exit."""
    return <const Ranked*>(options + 1) + <size_t>(entry * ORIENTATIONS + exit) * options.count


cdef inline Option* option_at(const OptionList* options, int32_t index) noexcept nogil:
    return <Option*>(options.options + <size_t>index * options.option_size)
