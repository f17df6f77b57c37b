"""The interfaces that the search is written against, and the Scorer that sets it up with them."""

from cpython.ref cimport PyObject
from libc.math cimport fabs
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.signatures cimport signature_of
from _fastsmt.phrases.table cimport REORDERING_SCORES, Pair
from _fastsmt.text.vocabulary cimport Vocabulary, spelling_of

from _fastsmt.support.errors import InputError


cdef class OptionSource:
    """Somewhere that translations of source phrases come from."""

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        """Append each phrase of the sentence for which there are pairs."""
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        """List the pairs of a phrase, each with `score_count` scores. They will be copied."""
        return 0


cdef class Constraints(OptionSource):
    """What a caller adds to, and demands of, the lines of one batch. These do neither.

    Its pairs are scored as those of the source whose `origin` it takes. Wherever an allowed span
    ends, another must start.
    """

    cdef bint allows(self, Input* sentence, int32_t start, int32_t end) noexcept nogil:
        """Whether the model's own options, unknown words included, may translate this span."""
        return True

    cdef int32_t next_wall(self, Input* sentence, int32_t position) noexcept nogil:
        """The first word that no jump may reach while the word at `position` is untranslated."""
        return sentence.tokens.size()


cdef class Feature:
    """One or more columns of the log-linear model. An instance serves one Scorer.

    A feature of the phrase pair alone overrides `add_values`. One that needs context overrides
    `join`, to ask for its bytes, and the methods from `prepare` on.
    """

    def __cinit__(self):
        self.size = 1
        self.share = 1

    def mix_with(self, Feature twin not None, float share):
        """Let a like feature in context give `share` of this one's values."""
        self.twin, twin.share, self.share = twin, share, 1 - share

    cdef int join(self, Scoring* scoring) except -1:
        """Enter the model, whose weights are already in place."""
        scoring.alone.push_back(<PyObject*>self)
        for column in range(self.column, self.column + self.size):
            scoring.alone_columns.push_back(column)
        return 0

    cdef int join_in_context(self, Scoring* scoring, size_t state, size_t own) except -1:
        """Enter with so many bytes of state in each hypothesis, and of its own in each option."""
        scoring.in_context.push_back(<PyObject*>self)
        self.state_offset = scoring.state_size
        self.option_offset = scoring.option_size
        scoring.state_size += (state + 7) // 8 * 8
        scoring.option_size += (own + 7) // 8 * 8
        scoring.context_weight += self.share * fabs(scoring.weights[self.column])
        if scoring.weights[self.column] < 0:
            scoring.context_only_costs = False
        return 0

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        """Add the candidate's values to this feature's columns."""

    cdef void add_source_values(
        self, const Candidate* candidate, const Input* sentence, float* values
    ) noexcept nogil:
        """The same, given `sentence.phrase`, for a feature that has joined `with_source`."""

    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil:
        """Fill this feature's bytes of each option, and add its weighted score with no context.

        It may give up on a draft that has fallen below its floor.
        """
        return 0

    cdef float highest_estimate(self, const Pair* pair, Input* sentence) noexcept nogil:
        """A quick bound on what `prepare` would add, given that the weight is not negative."""
        return 0

    cdef float context_gain(self, const Option* option) noexcept nogil:
        """How much a fitting context is likely to add to a prepared option's estimate."""
        return 0

    cdef int start(self, char* state, Input* sentence) except -1 nogil:
        """Write the state at the start of a sentence. It may point into the sentence's arena."""
        return 0

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        """Write each state after, hash it into the signature, and add the weighted score.

        `last` says that these extensions end the sentence.
        """

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        """Write the state after, and add the values that `extend` would weigh."""


cdef class SparseFeature(Feature):
    """A feature with no columns, whose values are the counts of any number of named events."""

    cdef int name_events(self, const Candidate* candidate, Input* sentence) except -1 nogil:
        """Write the candidate's events into `sentence.events`."""
        return 0

    cdef float weigh_events(self, Input* sentence) noexcept nogil:
        return 0


cdef class Distortion(Feature):
    """Minus the summed jumps between source phrases."""

    cdef bint early

    def __init__(self, bint early):
        self.early = early

    cdef int join(self, Scoring* scoring) except -1:
        scoring.distortion_column = self.column
        scoring.distortion_weight = scoring.weights[self.column]
        scoring.early_distortion = self.early
        return 0


cdef class Reordering(Feature):
    """Lexicalised reordering. Each of a pair's six scores adds to the given column, or to none."""

    cdef tuple columns

    def __init__(self, columns):
        self.columns = tuple(columns)
        self.size = max(self.columns) + 1

    cdef int join(self, Scoring* scoring) except -1:
        scoring.has_reordering = True
        for index in range(REORDERING_SCORES):
            if self.columns[index] >= 0:
                column = self.column + self.columns[index]
                scoring.reordering_columns[index] = column
                scoring.reordering_weights[index] = scoring.weights[column]
        return 0


cdef class Scorer:
    """Features with their weights. `vocabulary` spells the target words of every source.

    Unless `letter_signs` is None, no pair is used that loses or invents digits or code.
    """

    def __cinit__(self, features, weights, Vocabulary vocabulary not None, str letter_signs):
        cdef Scoring* scoring = &self.scoring
        cdef Feature feature
        cdef int32_t column = 0, word
        self.parts = tuple(features)
        self.vocabulary = vocabulary
        scoring.weights = [float(weight) for weight in weights]
        if sum([feature.size for feature in self.parts]) != scoring.weights.size():
            raise InputError("there must be one weight for each feature value")
        for word in range(256):
            scoring.letter_signs[word] = word < 128 and chr(word) in (letter_signs or "")
        for word in range(0 if letter_signs is None else vocabulary.view.size):
            scoring.signatures.push_back(
                signature_of(spelling_of(&vocabulary.view, word), scoring.letter_signs)
            )
        scoring.sparse = NULL
        scoring.state_size = 0
        scoring.option_size = sizeof(Option)
        scoring.context_only_costs = True
        scoring.shortlist = False
        scoring.context_weight = 0
        scoring.distortion_column = -1
        scoring.distortion_weight = 0
        scoring.early_distortion = scoring.has_reordering = False
        scoring.reordering_columns = [-1, -1, -1, -1, -1, -1]
        scoring.reordering_weights = [0, 0, 0, 0, 0, 0]
        for feature in self.parts:
            feature.column = column
            column += feature.size
            feature.join(scoring)
            if feature.twin is not None:
                feature.twin.column = feature.column
                feature.twin.join(scoring)
        # The search needs a unit even where context counts for little or nothing.
        least = sum([abs(weight) for weight in scoring.weights]) / 200
        scoring.context_weight = max(scoring.context_weight, least, 1e-20)
