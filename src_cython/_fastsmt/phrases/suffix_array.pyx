"""Phrase pairs extracted on demand from a sample of a phrase's occurrences (Lopez 2007)."""

from libc.math cimport log
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair as Both
from libcpp.vector cimport vector

from _fastsmt.phrases.linked_corpus cimport LinkedCorpus
from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, MAX_POSITIONS, Limits, LinkedText, Projection, Span, Token, inner_links, is_unlinked,
    length_of, span_count, span_of
)
from _fastsmt.phrases.packed_text cimport (
    STEPS_A_NAT, UNLINKED, PackedSide, Window, find_run, find_sampled, narrow, packed_weight,
    project_packed, unpack, word_at
)
from _fastsmt.phrases.scoring cimport (
    SOURCE_GIVEN_TARGET, SOURCE_LEXICAL, TARGET_GIVEN_SOURCE, TARGET_LEXICAL, TRANSLATION_SCORES,
    log_count, score_orientations, start_scorer
)
from _fastsmt.phrases.table cimport (
    MAX_PHRASE_LENGTH, REORDERING_SCORES, Pair, describe_pair, link_cells
)
from _fastsmt.phrases.target_tree cimport Tally, TargetTree, clear_tree, count_targets
from _fastsmt.support.arena cimport Arena, allocate, reset_arena
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hash_table cimport find_or_add, reset_table
from _fastsmt.text.vocabulary cimport Vocabulary

import numpy as np

from _fastsmt.phrases.table import DAMAGED
from _fastsmt.support.errors import ModelError

cdef enum:
    TARGET_SAMPLE = 10     # the target's occurrences are known, so this only finds pairs for each


cdef struct Sample:        # of one source phrase
    TargetTree targets
    uint32_t total         # pair occurrences
    double scale           # the phrase's occurrences for each that was read


def pack_links(LinkedCorpus corpus not None):
    """The arrays of a SampledTable that come from the corpus's tokens."""
    return {
        **pack_side(corpus.source.tokens, len(corpus.source_words), "source."),
        **pack_side(corpus.target.tokens, len(corpus.target_words), "target."),
        "far_links": corpus.list_far_links().view("uint64"),
    }


cdef dict pack_side(const Token* tokens, int32_t size, str prefix):
    link_array, cost_array = np.empty(size, "int32"), np.empty(size, "uint16")
    cdef int32_t* links = <int32_t*>array_data(link_array, "int32")
    cdef uint16_t* costs = <uint16_t*>array_data(cost_array, "uint16")
    cdef vector[int32_t] several
    cdef const Token* token
    cdef int32_t position
    with nogil:
        for position in range(size):
            token = &tokens[position]
            costs[position] = <uint16_t>min(0.5 - token.weight * <double>STEPS_A_NAT, 65535.0)
            links[position] = <int32_t>UNLINKED if is_unlinked(token) else token.first
            if token.first < token.last:
                links[position] = -2 - <int32_t>(several.size() // 3)
                several.push_back(token.first)
                several.push_back(token.last)
                several.push_back(token.near)
    return {
        prefix + "links": link_array,
        prefix + "costs": cost_array,
        prefix + "several": copy_to_array(several.data(), several.size(), "int32"),
    }


cdef Vocabulary view_side(PackedSide* side, dict arrays, str name):
    """Point a side at its arrays, having checked their sizes; return its vocabulary."""
    vocabulary = Vocabulary.from_arrays(arrays, f"{name}_")
    words, links, costs, several, order, starts = [
        arrays[f"{name}.{part}"]
        for part in ("words", "links", "costs", "several", "order", "starts")
    ]
    side.words = <const int32_t*>array_data(words, "int32")
    side.links = <const int32_t*>array_data(links, "int32")
    side.costs = <const uint16_t*>array_data(costs, "uint16")
    side.several = <const int32_t*>array_data(several, "int32")
    side.order = <const int32_t*>array_data(order, "int32")
    side.starts = <const int32_t*>array_data(starts, "int32")
    if not (
        several.size // 3 <= words.size == links.size == costs.size == order.size <= MAX_POSITIONS
        and starts.size == len(vocabulary) + 1
    ):
        raise ModelError(DAMAGED)
    side.size = words.size
    side.several_count = several.size // 3
    side.vocabulary_size = len(vocabulary)
    return vocabulary


cdef class SampledTable:
    """A linked corpus that answers as a FrozenTable does. A `sample_size` of 0 reads everything.

    Besides the two sides, `arrays` has the `prior` of SourceTree and the `shifts` of count_pairs.
    """

    def __cinit__(self, arrays, int32_t max_length, bint tight, int32_t sample_size):
        self._arrays = dict(arrays)
        self.source_vocabulary = view_side(&self.source, self._arrays, "source")
        self.target_vocabulary = view_side(&self.target, self._arrays, "target")
        prior, shifts, far_links = arrays["prior"], arrays["shifts"], arrays["far_links"]
        if not (
            prior.size == REORDERING_SCORES
            and 0 < max_length <= MAX_PHRASE_LENGTH
            and sample_size >= 0
            and np.isfinite([*prior, *shifts]).all()
            and (prior >= 0).all()
        ):
            raise ModelError(DAMAGED)
        self.limits = Limits(max_length, tight)
        self.source_sample = sample_size or INT32_MAX
        self.target_sample = <int32_t>TARGET_SAMPLE if sample_size else INT32_MAX
        self.shifts = shifts.tolist()
        start_scorer(&self.scorer, <const double*>array_data(prior, "float64"))
        cdef const uint64_t* keys = <const uint64_t*>array_data(far_links, "uint64")
        cdef Py_ssize_t index
        reset_table(&self.far_links, far_links.size)
        for index in range(<Py_ssize_t>far_links.size):
            find_or_add(&self.far_links, keys[index], 0)

    def to_arrays(self):
        return dict(self._arrays)

    @property
    def score_count(self):
        return TRANSLATION_SCORES

    @property
    def max_source_length(self):
        return self.limits.max_length

    def word_counts(self):
        """For each source word, its estimated count as a phrase of its own, or 0 if it is none."""
        counts = np.zeros(self.source.vocabulary_size, np.float32)
        cdef int32_t word
        for word in range(self.source.vocabulary_size):
            counts[word] = estimate_total(
                &self.source, &self.target, find_run(&self.source, &word, 1), 1, self.limits,
                self.source_sample,
            )
        return counts

    def count_pairs(self, int32_t start, int32_t stop, int32_t step, uint32_t size):
        """How many pairs have each count below `size` (with the rest at 0), in some phrases.

        They are those that first occur at rank `step` times a number from `start` to `stop`, so
        every phrase has the same chance, however frequent it is.
        """
        cdef vector[double] pairs = vector[double](max(size, 1))
        cdef int32_t number
        cdef Sample sample
        if not (step > 0 and start >= 0 and <int64_t>(stop - 1) * step < self.source.size):
            raise ValueError("these ranks are not in the suffix array")
        with nogil:
            for number in range(start, stop):
                count_new_phrases(self, number * step, &sample, &pairs)
        return copy_to_array(pairs.data(), pairs.size(), "float64")

    def find_pairs(self, list words not None):
        """As `FrozenTable.find_pairs`."""
        cdef vector[int32_t] ids = [self.source_vocabulary.find(word) for word in words]
        cdef vector[Pair] pairs
        cdef Arena arena
        cdef size_t index
        reset_arena(&arena)
        self.extract(ids.data(), ids.size(), 0, &arena, &pairs)
        return [
            describe_pair(&pairs[index], ids.size(), TRANSLATION_SCORES, self.target_vocabulary)
            for index in range(pairs.size())
        ]

    cdef int extract(
        self, const int32_t* words, int32_t length, size_t most, Arena* arena, vector[Pair]* pairs
    ) except -1 nogil:
        """List a phrase's `most` promising pairs, or with 0 all. `arena` holds their scores."""
        cdef Sample sample
        cdef size_t index
        if length > self.limits.max_length:
            return 0
        take_sample(self, find_run(&self.source, words, length), length, &sample)
        if 0 < most < sample.targets.tallies.size():
            keep_promising(self, &sample.targets.tallies, most)
        for index in range(sample.targets.tallies.size()):
            add_pair(self, &sample, &sample.targets.tallies[index], arena, pairs)
        return 0


cdef inline LinkedText text_of(SampledTable table, const Window* sources) noexcept nogil:
    """Counting a pair reads the tokens of its source, and only the words of its target."""
    cdef LinkedText text
    text.source = sources.side
    text.target.words = table.target.words
    text.target.tokens = NULL
    text.far_links = &table.far_links
    return text


cdef int take_sample(SampledTable table, Span run, int32_t length, Sample* sample) except -1 nogil:
    cdef int32_t index, count = min(length_of(run), table.source_sample)
    cdef Projection projection
    cdef LinkedText text
    cdef Window window
    cdef Span source
    clear_tree(&sample.targets, min(count, 1024) * (length + 2))
    sample.total = 0
    sample.scale = <double>length_of(run) / max(count, 1)
    for index in range(count):
        if find_sampled(&table.source, run, length, index, count, &source) and project_packed(
            &window, &table.source, &table.target, source, table.limits, &projection
        ):
            text = text_of(table, &window)
            count_targets(&sample.targets, &text, source, &projection, table.limits)
            sample.total += span_count(&projection, table.limits)
    return 0


cdef double estimate_total(
    const PackedSide* side, const PackedSide* other, Span run, int32_t length, Limits limits,
    int32_t sample_size,
) noexcept nogil:
    """How many pair occurrences a phrase of either side is in."""
    cdef int32_t index, count = min(length_of(run), sample_size)
    cdef double total = 0
    cdef Projection projection
    cdef Window window
    cdef Span span
    for index in range(count):
        if find_sampled(side, run, length, index, count, &span) and project_packed(
            &window, side, other, span, limits, &projection
        ):
            total += span_count(&projection, limits)
    return total * length_of(run) / max(count, 1)


cdef int keep_promising(SampledTable table, vector[Tally]* tallies, size_t most) except -1 nogil:
    """Choose by the scores that need no search of the target side, which is the costly part."""
    cdef vector[Both[float, size_t]] costs
    cdef vector[Tally] kept
    cdef const Tally* tally
    cdef size_t index
    cdef float lexical
    for index in range(tallies.size()):
        tally = &tallies[0][index]
        lexical = packed_weight(&table.source, tally.source)
        lexical += packed_weight(&table.target, tally.target)
        costs.push_back(
            Both[float, size_t](-log_count(&table.scorer, tally.count) - lexical / 4, index)
        )
    sort(costs.begin(), costs.end())
    for index in range(most):
        kept.push_back(tallies[0][costs[index].second])
    tallies.swap(kept)
    return 0


cdef int add_pair(
    SampledTable table, const Sample* sample, const Tally* tally, Arena* arena, vector[Pair]* pairs
) except -1 nogil:
    """Score a pair, with counts that are estimates for the whole corpus."""
    cdef Pair pair
    pair.target = table.target.words + tally.target.start
    pair.target_length = length_of(tally.target)
    cdef Span run = find_run(&table.target, pair.target, pair.target_length)
    if length_of(run) == 0:        # damage, such as a word that is not in the vocabulary
        return 0
    # A pair is only listed because it was seen, so that first sighting stands for no others.
    cdef double count = min(1 + (tally.count - 1) * sample.scale, <double>length_of(run))
    pair.count = max(<double><int64_t>(count + 0.5), <double>tally.count)
    pair.source_count = sample.total * sample.scale
    cdef double target_count = estimate_total(
        &table.target, &table.source, run, pair.target_length, table.limits, table.target_sample
    )
    pair.target_count = max(<float>target_count, pair.count)
    pair.scores = score_pair(table, sample, tally, &pair, arena)
    pair.reordering = pair.scores + <int>TRANSLATION_SCORES
    pair.links = link_pair(table, tally, arena)
    pairs.push_back(pair)
    return 0


cdef float* score_pair(
    SampledTable table, const Sample* sample, const Tally* tally, const Pair* pair, Arena* arena
) except NULL nogil:
    """The translation scores, and after them the reordering scores."""
    cdef float* scores = <float*>allocate(
        arena, (<int>TRANSLATION_SCORES + <int>REORDERING_SCORES) * sizeof(float)
    )
    cdef float shift = table.shifts[tally.count] if tally.count < table.shifts.size() else 0
    scores[SOURCE_GIVEN_TARGET] = log(<double>pair.count / pair.target_count) + shift
    scores[SOURCE_LEXICAL] = packed_weight(&table.source, tally.source)
    scores[TARGET_GIVEN_SOURCE] = log(<double>tally.count / sample.total) + shift
    scores[TARGET_LEXICAL] = packed_weight(&table.target, tally.target)
    score_orientations(&table.scorer, tally.orientations, scores + <int>TRANSLATION_SCORES)
    return scores


cdef uint32_t* link_pair(SampledTable table, const Tally* tally, Arena* arena) except NULL nogil:
    cdef int32_t cells = link_cells(length_of(tally.source), length_of(tally.target))
    cdef uint32_t* links = <uint32_t*>allocate(arena, cells * sizeof(uint32_t))
    cdef Window window
    unpack(&window, &table.source, tally.source)
    cdef LinkedText text = text_of(table, &window)
    inner_links(&text, tally.source, tally.target, links)
    return links


cdef int count_new_phrases(
    SampledTable table, int32_t rank, Sample* sample, vector[double]* pairs
) except -1 nogil:
    """Add to the counts of counts the pairs of each phrase whose run starts at `rank`."""
    cdef Span run = span_of(0, 0)
    cdef int32_t depth, word
    cdef uint32_t count
    cdef size_t index
    for depth in range(table.limits.max_length):
        word = word_at(&table.source, rank, depth)
        if word == BOUNDARY:
            break
        run = narrow(&table.source, run, depth, word)
        if run.start == rank:
            take_sample(table, run, depth + 1, sample)
            for index in range(sample.targets.tallies.size()):
                count = sample.targets.tallies[index].count
                pairs[0][count if count < pairs.size() else 0] += 1
    return 0
