# What the search knows of a model: where options come from, and how features score them.

from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.phrases.operations cimport Units
from _fastsmt.phrases.table cimport ORIENTATIONS, REORDERING_SCORES, Pair
from _fastsmt.support.arena cimport Arena
from _fastsmt.support.hash_table cimport HashTable
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport Vocabulary, VocabularyBuilder


cdef enum:
    UNCACHED = -1                  # a `Phrase.key`
    UNKNOWN_WORD = -1              # a `Candidate.origin`


cdef struct Input:                 # the sentence being translated
    vector[Text] tokens
    const Text* phrase             # the source tokens of the candidate being scored
    Units units                    # scratch space for features, as are the next two
    vector[Text] words
    string spelling
    string events                  # its sparse features' names, each after a space
    Py_ssize_t line                # its place in the batch
    VocabularyBuilder vocabulary   # the model's target words, and any that this sentence adds
    Arena arena                    # lasts until the next sentence
    HashTable hidden_keys          # by span, for a source that wraps another
    vector[uint32_t] scratch       # lasts until an option source is next called
    HashTable read_nodes           # of tables in files: where each lies in `node_arena`
    Arena node_arena               # both are kept from sentence to sentence


cdef struct Phrase:                # source words that an option source can translate
    int32_t start
    int32_t length
    int64_t key                    # the same for the same words in any sentence, or UNCACHED


cdef struct Candidate:             # one translation of a phrase
    Pair pair                      # the target words are ids in `Input.vocabulary`
    int32_t source_length
    int32_t origin                 # the option source's number, or UNKNOWN_WORD


cdef struct Option:                # a candidate that made the cut, then the features' own bytes
    Candidate candidate
    float entry[ORIENTATIONS]      # its score alone, by orientation towards the previous phrase
    float later                    # the bound on the features in context after the first
    float exit[ORIENTATIONS]       # what is added, by orientation towards the next


cdef struct Draft:                 # an option that the features in context are to prepare
    Option* option
    const Text* source             # its phrase's tokens
    float alone                    # its score alone
    float estimate                 # the sum of their weighted scores with no context
    float floor                    # once the two together are below this, it is not wanted


cdef struct Position:              # where a hypothesis stands in the source sentence
    uint64_t window                # bit i: the word at first_gap + i is covered
    int32_t first_gap
    int32_t end                    # one past the last phrase
    int32_t swap_end               # where a phrase must end to be a swap, or NO_SWAP
    int32_t covered                # words
    double future                  # the costs of all gaps, each jumped into


cdef struct Extension:             # an option, applied to a hypothesis
    const Option* option
    const char* before             # the features' states, one after another
    char* after
    uint64_t signature             # hash of `after`
    const Position* at             # of the hypothesis
    int32_t start                  # of the option's source phrase
    float score                    # the weighted scores in context


cdef struct Scoring:
    vector[PyObject*] sources
    vector[PyObject*] alone        # features that score a candidate by itself
    vector[int32_t] alone_columns  # theirs
    vector[PyObject*] with_source  # those of them that read its source words
    vector[PyObject*] in_context   # features that need state
    PyObject* sparse               # a SparseFeature, or NULL
    vector[float] weights          # one for each column
    vector[uint32_t] signatures    # of each target word, if only faithful pairs may be used
    bint letter_signs[256]         # by byte; that of 0 stands for the digits
    int32_t state_size             # bytes, for all features together
    int32_t option_size            # bytes, with the features' own
    bint context_only_costs        # no estimate is above 0, so a sum of some bounds them all
    bint shortlist                 # the first feature in context thins a phrase's pairs out alone
    float context_weight           # what one nat of context is worth: the search's unit of score
    # Distortion and reordering steer the search itself, so it scores them. Columns may be -1.
    int32_t distortion_column
    float distortion_weight
    bint early_distortion          # charged in advance, as by Moore and Quirk (2007)
    bint has_reordering
    int32_t reordering_columns[REORDERING_SCORES]
    float reordering_weights[REORDERING_SCORES]


cdef float NO_REORDERING[REORDERING_SCORES]    # zeros, for a pair that is in no table


cdef class OptionSource:
    cdef int32_t origin            # its place in `Scoring.sources`
    cdef readonly int32_t score_count
    cdef Py_ssize_t limit          # options kept for a phrase

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil
    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil


cdef class Constraints(OptionSource):
    cdef bint allows(self, Input* sentence, int32_t start, int32_t end) noexcept nogil
    cdef int32_t next_wall(self, Input* sentence, int32_t position) noexcept nogil


cdef class Feature:
    cdef readonly int32_t size     # columns
    cdef int32_t column            # the first of them
    cdef float share               # of its columns' values; below 1 only with a twin
    cdef Feature twin              # a like feature that gives the rest, or None
    cdef int32_t state_offset
    cdef int32_t option_offset     # from the start of an Option

    cdef int join(self, Scoring* scoring) except -1
    cdef int join_in_context(self, Scoring* scoring, size_t state, size_t own) except -1
    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil
    cdef void add_source_values(
        self, const Candidate* candidate, const Input* sentence, float* values
    ) noexcept nogil
    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil
    cdef float highest_estimate(self, const Pair* pair, Input* sentence) noexcept nogil
    cdef float context_gain(self, const Option* option) noexcept nogil
    cdef int start(self, char* state, Input* sentence) except -1 nogil
    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil
    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil


cdef class SparseFeature(Feature):
    cdef int name_events(self, const Candidate* candidate, Input* sentence) except -1 nogil
    cdef float weigh_events(self, Input* sentence) noexcept nogil


cdef class Scorer:
    cdef Scoring scoring
    cdef readonly Vocabulary vocabulary
    cdef tuple parts               # keeps the features and sources alive


cdef inline void add_values_alone(
    Scoring* scoring, const Candidate* candidate, const Input* sentence, float* values
) noexcept nogil:
    cdef size_t index
    for index in range(scoring.alone.size()):
        (<Feature>scoring.alone[index]).add_values(candidate, values)
    for index in range(scoring.with_source.size()):
        (<Feature>scoring.with_source[index]).add_source_values(candidate, sentence, values)


cdef inline int start_states(Scoring* scoring, char* state, Input* sentence) except -1 nogil:
    cdef size_t index
    for index in range(scoring.in_context.size()):
        (<Feature>scoring.in_context[index]).start(state, sentence)
    return 0
