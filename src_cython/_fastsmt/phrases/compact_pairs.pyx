"""Counts, chooses and scores the pairs of one source phrase of a compact text."""

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport partial_sort, sort
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_text cimport (
    CompactText, TextView, expected_link, has_pairs, is_unlinked_target, position_at,
    prefetch_records, read_token, refuse_damage, target_total, target_word, weight_of
)
from _fastsmt.phrases.occurrences cimport (
    Limits, LinkedText, Projection, Span, Token, inner_links, length_of, linked_span, span_count,
    span_of
)
from _fastsmt.phrases.scoring cimport (
    SOURCE_GIVEN_TARGET, SOURCE_LEXICAL, TARGET_GIVEN_SOURCE, TARGET_LEXICAL, TRANSLATION_SCORES,
    log_count, reordering_row, start_scorer
)
from _fastsmt.phrases.table cimport (
    MAX_PHRASE_LENGTH, OWN_ROW, REORDERING_SCORES, Pair, link_cells
)
from _fastsmt.phrases.target_tree cimport Tally, clear_tree, count_targets
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.hashing cimport pack_pair

cdef enum:
    AHEAD = 8                      # how many occurrences the fetching of records runs ahead
    LARGEST_GUESS = 4096           # of the nodes in a target tree
    MERIT_STEPS = 4096             # in a nat
    HIGHEST_MERIT = 32             # nats: more than the logarithm of any count


cdef struct Occurrence:            # unpacked, so that occurrences.pxd can read it
    LinkedText text                # indexed by positions in the corpus
    Token tokens[MAX_PHRASE_LENGTH + 2]
    int32_t words[2 * MAX_PHRASE_LENGTH]


cdef class PairReader:
    """The text's arrays have the `prior` of SourceTree, and the `shifts` of count_pairs."""

    def __cinit__(self, CompactText text not None, int32_t most):
        self.text, self.view, self.most = text, &text.view, most
        prior, shifts = text.arrays["prior"], text.arrays["shifts"]
        if not (
            most > 0
            and prior.shape == (REORDERING_SCORES,) and ((prior >= 0) & (prior < 1e12)).all()
            and shifts.size <= MOST_SHIFTS and (abs(shifts) < 100).all()
        ):
            refuse_damage()
        start_scorer(&self.scorer, <const double*>array_data(prior, "float64"))
        for count, shift in enumerate(shifts.tolist()):
            self.shifts[count] = shift

    cdef int count(self, Span run, int32_t length, Counted* phrase) except -1 nogil:
        """Tally the pairs of the phrase of `length` words that has this run of ranks."""
        cdef Occurrence occurrence
        cdef Projection projection
        cdef int32_t rank, start
        cdef int64_t guess = <int64_t>length_of(run) * (length + 2)
        clear_tree(&phrase.targets, min(guess, <int64_t>LARGEST_GUESS))
        phrase.total = 0
        for rank in range(run.start, run.start + min(length_of(run), <int32_t>AHEAD)):
            prefetch_occurrence(self.view, rank, length)
        for rank in range(run.start, run.stop):
            if rank + AHEAD < run.stop:
                prefetch_occurrence(self.view, rank + AHEAD, length)
            start = position_at(self.view, rank)
            check_source(self.view, start, length)
            if has_pairs(self.view, start, length):
                source = span_of(start, start + length)
                unpack_pairs(self.view, source, &occurrence, &projection)
                count_targets(
                    &phrase.targets, &occurrence.text, source, &projection, self.view.limits
                )
                phrase.total += span_count(&projection, self.view.limits)
        return 0

    cdef int choose(self, Counted* phrase) except -1 nogil:
        """List the best of the tallied pairs, best first, by a merit that needs no tuned weights.

        It leaves out p(source | target), whose denominator a language model would cancel.
        """
        cdef const Tally* tallies = phrase.targets.tallies.data()
        cdef size_t index, count = phrase.targets.tallies.size()
        cdef double merit
        phrase.ranking.resize(count)
        for index in range(count):
            merit = log_count(&self.scorer, tallies[index].count) + 0.25 * (
                weight_of(&self.view.source, tallies[index].source)
                + weight_of(&self.view.target, tallies[index].target)
            )
            phrase.ranking[index] = pack_pair(
                <uint32_t>((<double>HIGHEST_MERIT - merit) * <double>MERIT_STEPS), index
            )
        ranking = phrase.ranking.begin()
        if count > self.most:
            partial_sort(ranking, ranking + self.most, ranking + count)
        else:
            sort(ranking, ranking + count)
        phrase.best.resize(min(count, self.most))
        for index in range(phrase.best.size()):
            keep_pair(self, &tallies[<uint32_t>phrase.ranking[index]], &phrase.best[index])
        return 0

    cdef int describe(
        self, const KeptPair* kept, size_t count, int32_t length, uint32_t total,
        vector[uint32_t]* memory, vector[Pair]* pairs,
    ) except -1 nogil:
        """List the pairs of a phrase of `length` words. What they point to is in `memory`."""
        cdef int32_t longest = self.view.limits.max_length
        cdef size_t index, cells = (
            <int32_t>TRANSLATION_SCORES + REORDERING_SCORES + longest + link_cells(length, longest)
        )
        if memory.size() < count * cells:
            memory.resize(count * cells)
        pairs.resize(count)
        for index in range(count):
            prefetch_records(&self.view.source, kept[index].source, length)
            prefetch_records(&self.view.target, kept[index].target, kept[index].target_length)
        for index in range(count):
            describe_kept(
                self, &kept[index], length, total, memory.data() + index * cells, &pairs[0][index]
            )
        return 0


cdef inline void prefetch_occurrence(
    const TextView* text, int32_t rank, int32_t length
) noexcept nogil:
    """The source, and the part of the target where its links are likely to lead."""
    cdef int32_t start = min(position_at(text, rank), text.source.count - 1)
    prefetch_records(&text.source, start - 1, length + 2)
    prefetch_records(&text.target, <int32_t>(expected_link(text.anchors, start) - 2), 8)


cdef inline int check_source(const TextView* text, int32_t start, int32_t length) except -1 nogil:
    """A phrase has a position on either side of it."""
    if not (0 < start < text.source.count - length and length <= text.limits.max_length):
        refuse_damage()
    return 0


cdef inline int unpack_tokens(
    const TextView* text, Span span, Occurrence* occurrence
) except -1 nogil:
    cdef int32_t position
    for position in range(span.start, span.stop):
        read_token(text, position, &occurrence.tokens[position - span.start])
    occurrence.text.source.tokens = &occurrence.tokens[0] - span.start
    occurrence.text.far_links = text.far_links
    return 0


cdef inline int unpack_words(const TextView* text, Span span, int32_t* words) except -1 nogil:
    cdef int32_t position
    for position in range(span.start, span.stop):
        words[position - span.start] = target_word(text, position)
        if <uint32_t>words[position - span.start] >= <uint32_t>text.target.vocabulary_size:
            refuse_damage()
    return 0


cdef inline int unpack_pairs(
    const TextView* text, Span source, Occurrence* occurrence, Projection* projection
) except -1 nogil:
    """Unpack a source span that has pairs, and find its target spans."""
    cdef Limits limits = text.limits
    unpack_tokens(text, span_of(source.start - 1, source.stop + 1), occurrence)
    cdef Span linked = linked_span(occurrence.text.source.tokens, source), widest = linked
    if not (linked.start < linked.stop and length_of(linked) <= limits.max_length):
        refuse_damage()
    cdef int32_t slack = 0 if limits.tight else limits.max_length - length_of(linked)
    cdef int32_t first = max(linked.start - slack, 0)
    cdef int32_t end = min(linked.stop + slack, text.target.count)
    while widest.start > first and is_unlinked_target(text, widest.start - 1):
        widest.start -= 1
    while widest.stop < end and is_unlinked_target(text, widest.stop):
        widest.stop += 1
    unpack_words(text, widest, occurrence.words)
    occurrence.text.target.words = &occurrence.words[0] - widest.start
    projection.linked, projection.widest = linked, widest
    return 0


cdef inline void keep_pair(PairReader reader, const Tally* tally, KeptPair* kept) noexcept nogil:
    cdef float[REORDERING_SCORES] own
    cdef uint32_t row = reordering_row(&reader.scorer, tally.count, tally.orientations, own)
    cdef const float* scores = &own[0]
    cdef int32_t index
    if row != OWN_ROW:
        scores = reader.scorer.rows + row * REORDERING_SCORES
    kept.source, kept.target, kept.count = tally.source.start, tally.target.start, tally.count
    kept.target_length, kept.unused = length_of(tally.target), 0
    for index in range(REORDERING_SCORES):
        steps = 0.5 - scores[index] * <double>ORIENTATION_STEPS
        kept.reordering[index] = <uint8_t>min(steps, 255.0)


cdef inline int describe_kept(
    PairReader reader, const KeptPair* kept, int32_t length, uint32_t total, uint32_t* memory,
    Pair* pair,
) except -1 nogil:
    cdef const TextView* text = reader.view
    check_source(text, kept.source, length)
    if not (
        0 < kept.target_length <= text.limits.max_length
        and 0 < kept.target < text.target.count - kept.target_length
        and 0 < kept.count <= total
    ):
        refuse_damage()
    cdef Span source = span_of(kept.source, kept.source + length)
    cdef Span target = span_of(kept.target, kept.target + kept.target_length)
    cdef float* scores = <float*>memory
    cdef int32_t* words = <int32_t*>(scores + <int32_t>TRANSLATION_SCORES + REORDERING_SCORES)
    cdef uint32_t* links = <uint32_t*>words + kept.target_length
    cdef Occurrence occurrence
    unpack_words(text, target, words)
    unpack_tokens(text, source, &occurrence)
    cdef Span linked = linked_span(occurrence.text.source.tokens, source)
    if linked.start < target.start or linked.stop > target.stop:
        refuse_damage()
    inner_links(&occurrence.text, source, target, links)
    pair[0] = Pair(
        words, scores, scores + <int32_t>TRANSLATION_SCORES, links, kept.target_length,
        kept.count, max(target_total(text, target), <float>kept.count), total,
    )
    score_pair(reader, kept, pair, scores)
    scores[SOURCE_LEXICAL] = weight_of(&text.source, source)
    scores[TARGET_LEXICAL] = weight_of(&text.target, target)
    return 0


cdef inline void score_pair(
    PairReader reader, const KeptPair* kept, const Pair* pair, float* scores
) noexcept nogil:
    """The two relative frequencies, and the reordering scores after the translation scores."""
    cdef double count = log_count(&reader.scorer, kept.count)
    cdef int32_t index
    if kept.count < MOST_SHIFTS:
        count += reader.shifts[kept.count]
    scores[SOURCE_GIVEN_TARGET] = count - log_of(reader, pair.target_count)
    scores[TARGET_GIVEN_SOURCE] = count - log_of(reader, pair.source_count)
    for index in range(REORDERING_SCORES):
        scores[<int32_t>TRANSLATION_SCORES + index] = (
            -<float>kept.reordering[index] / <float>ORIENTATION_STEPS
        )


cdef inline double log_of(PairReader reader, float count) noexcept nogil:
    return log_count(&reader.scorer, <uint32_t>count) if count < 1e9 else log(count)
