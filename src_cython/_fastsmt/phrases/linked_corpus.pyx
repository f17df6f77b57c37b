"""A parallel corpus with its links and word table, laid out as occurrences.pxd reads them."""

from libc.math cimport log
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, MAX_POSITIONS, NEAR, Limits, LinkedText, Projection, Reach, Span, Token, empty_reach,
    grow_reach, is_unlinked, last_stop, length_of, orientation_after, orientation_before, project,
    span_of
)
from _fastsmt.phrases.table cimport ORIENTATIONS
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport ABSENT, find_or_add, find_value, reset_table, slot_for
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.corpus cimport Corpus

import numpy as np

from _fastsmt.support.errors import InputError


cdef class WordTable:
    """How often each word is linked to each other word, and to none."""

    def __cinit__(self, Py_ssize_t source_size, Py_ssize_t target_size):
        self.source.totals.resize(source_size)
        self.source.unlinked.resize(source_size)
        self.target.totals.resize(target_size)
        self.target.unlinked.resize(target_size)
        reset_table(&self.link_counts, 0)


cdef class LinkedCorpus:
    """Call `add_links` on all sentences, on one thread, and then `weigh_words` on all.

    The parts of a corpus that is too large to lay out at once can share a `table`.
    """

    def __cinit__(self, Corpus source not None, Corpus target not None, links, table=None):
        if not len(source) == len(target) == len(links):
            raise InputError("the source, the target and the links differ in length")
        self._arrays = [source.offsets, target.offsets, links.positions, links.offsets]
        self.source_words, self.source_tokens = lay_out(&self.source, source)
        self.target_words, self.target_tokens = lay_out(&self.target, target)
        self.links = <const int32_t*>array_data(links.positions, "int32")
        self.link_offsets = <const int64_t*>array_data(links.offsets, "int64")
        self.table = table or WordTable(len(source.vocabulary), len(target.vocabulary))
        self.source.counts, self.target.counts = &self.table.source, &self.table.target
        reset_table(&self.far_links, 0)
        self.text.source.words = self.source.words
        self.text.source.tokens = self.source.tokens
        self.text.target.words = self.target.words
        self.text.target.tokens = self.target.tokens
        self.text.far_links = &self.far_links
        link_boundaries(self, 0, 0)

    def add_links(self, int32_t start, int32_t stop, *, bint count=True):
        """Note the links of these sentences in their tokens, and `count` them in the word table."""
        cdef int32_t sentence
        with nogil:
            for sentence in range(start, stop):
                link_sentence(self, sentence)
                if count:
                    count_sentence(self, sentence)

    def weigh_words(self, int32_t start, int32_t stop):
        """Give each token of these sentences its term in lexical weights."""
        cdef vector[int32_t] source_links, target_links
        cdef int32_t sentence
        with nogil:
            for sentence in range(start, stop):
                weigh_sentence(self, sentence, &source_links, &target_links)

    def to_arrays(self):
        """All that extraction reads, once the words are weighed: see `SourceTree`."""
        return {
            "source_words": self.source_words,
            "target_words": self.target_words,
            "source_tokens": self.source_tokens,
            "target_tokens": self.target_tokens,
            "far_links": self.list_far_links(),
        }

    def list_far_links(self):
        """Their keys, as an array."""
        slots = copy_to_array(self.far_links.slots.data(), 2 * self.far_links.slots.size(), "int64")
        return slots[::2][slots[1::2] != ABSENT]

    def count_orientations(self, int32_t start, int32_t stop, *, int32_t max_length, bint tight):
        """How often the pairs of these sentences have each of the six orientations."""
        cdef Limits limits = Limits(max_length, tight)
        cdef vector[int64_t] counts = vector[int64_t](2 * ORIENTATIONS)
        cdef int32_t sentence, position
        cdef Span words
        cdef Reach reach
        with nogil:
            for sentence in range(start, stop):
                words = sentence_span(&self.source, sentence)
                for position in range(words.start, words.stop):
                    reach = empty_reach(position)
                    while grow_reach(&reach, &self.text.source, self.target.tokens, limits):
                        add_orientations(&self.text, &reach, limits, counts.data())
        return copy_to_array(counts.data(), counts.size(), "int64")

    def list_pairs(self, int32_t sentence, *, int32_t max_length):
        """A row for each pair of a sentence: its source start and stop, then its target's."""
        cdef Limits limits = Limits(max_length, False)
        cdef Span sources = sentence_span(&self.source, sentence)
        cdef Span targets = sentence_span(&self.target, sentence)
        cdef vector[Span] spans
        cdef int32_t position
        cdef Reach reach
        with nogil:
            for position in range(sources.start, sources.stop):
                reach = empty_reach(position)
                while grow_reach(&reach, &self.text.source, self.target.tokens, limits):
                    add_spans(&self.text, &reach, limits, &spans)
        rows = copy_to_array(spans.data(), 2 * spans.size(), "int32").reshape(-1, 4)
        return rows - (sources.start, sources.start, targets.start, targets.start)


def with_boundaries(Corpus corpus not None):
    """The words, with a BOUNDARY before each sentence and after the last."""
    if len(corpus.words) + len(corpus) >= MAX_POSITIONS:
        raise InputError(f"phrases can be extracted from at most {MAX_POSITIONS:,} words a side")
    return np.insert(corpus.words, corpus.offsets, BOUNDARY)


cdef tuple lay_out(LinkedSide* side, Corpus corpus):
    """Return a side's words with their boundaries, and room for its tokens."""
    words = with_boundaries(corpus)
    tokens = np.empty(len(words) * sizeof(Token), "uint8")
    side.words = <const int32_t*>array_data(words, "int32")
    side.tokens = <Token*>array_data(tokens, "uint8")
    side.offsets = corpus.view.offsets
    return words, tokens


cdef void link_boundaries(LinkedCorpus corpus, int32_t source, int32_t target) noexcept nogil:
    corpus.source.tokens[source] = Token(target, target, 1, 0)
    corpus.target.tokens[target] = Token(source, source, 1, 0)


cdef int link_sentence(LinkedCorpus corpus, int32_t sentence) except -1 nogil:
    cdef Span sources = sentence_span(&corpus.source, sentence)
    cdef Span targets = sentence_span(&corpus.target, sentence)
    cdef int64_t link
    cdef uint32_t source, target
    clear_tokens(&corpus.source, sources)
    clear_tokens(&corpus.target, targets)
    link_boundaries(corpus, sources.stop, targets.stop)
    for link in range(corpus.link_offsets[sentence], corpus.link_offsets[sentence + 1]):
        source, target = corpus.links[2 * link], corpus.links[2 * link + 1]
        if source >= <uint32_t>length_of(sources) or target >= <uint32_t>length_of(targets):
            with gil:
                raise InputError(f"pair {sentence + 1}: a link points outside its sentence")
        add_link(corpus, sources.start + source, targets.start + target)
    return 0


cdef int count_sentence(LinkedCorpus corpus, int32_t sentence) except -1 nogil:
    cdef Span sources = sentence_span(&corpus.source, sentence)
    cdef Span targets = sentence_span(&corpus.target, sentence)
    cdef WordCounts* source_counts = corpus.source.counts
    cdef WordCounts* target_counts = corpus.target.counts
    cdef int64_t link
    cdef int32_t source, target
    for link in range(corpus.link_offsets[sentence], corpus.link_offsets[sentence + 1]):
        source = corpus.source.words[sources.start + corpus.links[2 * link]]
        target = corpus.target.words[targets.start + corpus.links[2 * link + 1]]
        source_counts.totals[source] += 1
        target_counts.totals[target] += 1
        find_or_add(&corpus.table.link_counts, pack_pair(source, target), 0)
        slot_for(&corpus.table.link_counts, pack_pair(source, target)).value += 1
    count_unlinked(&corpus.source, sources)
    count_unlinked(&corpus.target, targets)
    return 0


cdef inline void clear_tokens(LinkedSide* side, Span span) noexcept nogil:
    cdef int32_t position
    for position in range(span.start, span.stop):
        side.tokens[position] = Token(INT32_MAX, -1, 0, 0)


cdef inline int add_link(LinkedCorpus corpus, int32_t source, int32_t target) except -1 nogil:
    if not extend_token(&corpus.source, source, target):
        find_or_add(&corpus.far_links, pack_pair(source, target), 0)
    extend_token(&corpus.target, target, source)
    return 0


cdef inline bint extend_token(LinkedSide* side, int32_t position, int32_t other) noexcept nogil:
    """Link a token to a position past all its earlier ones; return whether `near` can show it."""
    cdef Token* token = &side.tokens[position]
    token.first = min(token.first, other)
    token.last = other
    if other - token.first >= NEAR:
        return False
    token.near |= (<uint32_t>1) << (other - token.first)
    return True


cdef inline void count_unlinked(LinkedSide* side, Span span) noexcept nogil:
    cdef int32_t position
    for position in range(span.start, span.stop):
        if is_unlinked(&side.tokens[position]):
            side.counts.totals[side.words[position]] += 1
            side.counts.unlinked[side.words[position]] += 1
            side.counts.unlinked_total += 1


cdef int weigh_sentence(
    LinkedCorpus corpus,
    int32_t sentence,
    vector[int32_t]* source_links,
    vector[int32_t]* target_links,
) except -1 nogil:
    """Weigh each word by its mean probability given the words that it is linked to."""
    cdef Span sources = sentence_span(&corpus.source, sentence)
    cdef Span targets = sentence_span(&corpus.target, sentence)
    cdef int64_t link
    cdef int32_t source, target, source_word, target_word
    cdef float count
    refill(source_links[0], length_of(sources), 0)
    refill(target_links[0], length_of(targets), 0)
    for link in range(corpus.link_offsets[sentence], corpus.link_offsets[sentence + 1]):
        source = sources.start + corpus.links[2 * link]
        target = targets.start + corpus.links[2 * link + 1]
        source_word, target_word = corpus.source.words[source], corpus.target.words[target]
        count = find_value(&corpus.table.link_counts, pack_pair(source_word, target_word))
        corpus.source.tokens[source].weight += count / corpus.target.counts.totals[target_word]
        corpus.target.tokens[target].weight += count / corpus.source.counts.totals[source_word]
        source_links[0][source - sources.start] += 1
        target_links[0][target - targets.start] += 1
    take_log_means(&corpus.source, sources, source_links.data())
    take_log_means(&corpus.target, targets, target_links.data())
    return 0


cdef void take_log_means(LinkedSide* side, Span span, const int32_t* link_counts) noexcept nogil:
    cdef const WordCounts* counts = side.counts
    cdef int32_t position
    cdef Token* token
    for position in range(span.start, span.stop):
        token = &side.tokens[position]
        if is_unlinked(token):
            unlinked = counts.unlinked[side.words[position]]
            token.weight = log(<double>unlinked / counts.unlinked_total)
        else:
            token.weight = log(<double>token.weight / link_counts[position - span.start])


cdef int add_spans(
    const LinkedText* text, const Reach* reach, Limits limits, vector[Span]* spans
) except -1 nogil:
    cdef Projection projection
    cdef int32_t start, stop
    if project(reach, text.target.tokens, limits, &projection):
        for start in range(projection.widest.start, projection.linked.start + 1):
            for stop in range(projection.linked.stop, last_stop(&projection, start, limits) + 1):
                spans.push_back(reach.span)
                spans.push_back(span_of(start, stop))
    return 0


cdef inline void add_orientations(
    const LinkedText* text, const Reach* reach, Limits limits, int64_t* counts
) noexcept nogil:
    cdef Projection projection
    cdef int32_t start, stop
    cdef Span source = reach.span
    if not project(reach, text.target.tokens, limits, &projection):
        return
    for start in range(projection.widest.start, projection.linked.start + 1):
        for stop in range(projection.linked.stop, last_stop(&projection, start, limits) + 1):
            counts[orientation_before(text, source, span_of(start, stop))] += 1
            counts[ORIENTATIONS + orientation_after(text, source, span_of(start, stop))] += 1
