"""Biparsing with an inversion transduction grammar (Wu 1997): inside, outside and Viterbi.

A span is a stretch of the source with a stretch of the target. Spans are settled in order of their
total length, the best few of each length (Saers, Nivre and Wu 2009), and each is then combined
with the settled spans that touch its corners. The outside pass retraces those steps backwards.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport lower_bound, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table

import numpy as np

from _fastsmt.support.errors import InputError


cpdef enum:
    STRAIGHT = 0
    INVERTED = 1
    UNARY = 2
    EMPTY = -1             # in place of a word, or of its position
    LONGEST = 255          # words in a sentence


cdef enum:
    BALANCING_ROUNDS = 8


# No derivation scores lower, once its leaves are balanced, so underflow loses no parse.
cdef double LEAST_SCORE = 1e-290


cdef enum Pass:
    INSIDE
    VITERBI
    OUTSIDE


cdef struct Rule:
    int32_t number         # its place among the weights
    int32_t parent
    int32_t left           # the child that comes first in the source
    int32_t right
    double weight


cdef struct Span:
    int32_t source_start
    int32_t source_end
    int32_t target_start
    int32_t target_end


cdef struct Step:          # the top of an item's best derivation
    int32_t rule
    int64_t left           # items; ABSENT where the rule has no such child
    int64_t right


cdef struct Leaf:          # a terminal rule that fits the sentence pair
    int32_t rule
    int32_t source         # positions, or EMPTY
    int32_t target
    double weight


cdef class Biparser:
    """A weighted grammar. Symbol 0 is the start; `parents` and `weights` cover all rules.

    The first rules are the rows (kind, left, right) of `branches`, where a unary rule follows those
    that make its child. The others are terminal, with sorted `keys`: see `word_pair_keys`.
    `final` marks each symbol that can only stand at the end of both sentences.
    """

    cdef vector[vector[Rule]] binary       # for each left symbol, straight and then inverted
    cdef vector[Rule] unary
    cdef const int64_t[::1] keys
    cdef const int32_t[::1] parents
    cdef const double[::1] weights
    cdef vector[char] final
    cdef int32_t symbols, first_terminal

    def __cinit__(self, branches, keys, parents, weights, final):
        cdef Rule rule
        self.keys, self.parents, self.weights, self.final = keys, parents, weights, final
        self.symbols, self.first_terminal = len(final), len(branches)
        if not len(branches) + len(keys) == len(parents) == len(weights):
            raise InputError("expected a parent and a weight for each rule")
        for symbols in (parents, branches[:, 1:]):
            if symbols.min(initial=0) < 0 or symbols.max(initial=0) >= self.symbols:
                raise InputError("a rule names a symbol that the grammar lacks")
        self.binary.resize(2 * self.symbols)
        for number, (kind, left, right) in enumerate(branches.tolist()):
            rule = Rule(number, parents[number], left, right, weights[number])
            if rule.weight == 0:
                continue
            if kind == UNARY:
                self.unary.push_back(rule)
            else:
                self.binary[2 * rule.left + (kind == INVERTED)].push_back(rule)


def word_pair_keys(source, target):
    """One number for each pair of words, either of which may be EMPTY."""
    return (np.asarray(source, np.int64) - EMPTY) << 32 | (np.asarray(target, np.int64) - EMPTY)


cdef class Chart:
    """The parses of one sentence pair, summed, or with `viterbi` only the best.

    A `beam` of 0 prunes nothing. An item is a span's number * symbols + a symbol.
    """

    cdef readonly double log_score         # -inf if there is no parse
    cdef readonly bint pruned
    cdef Biparser grammar
    cdef Pass current
    cdef int32_t source_length, target_length
    cdef vector[Leaf] leaves
    cdef vector[Span] spans
    cdef HashTable numbers                 # of the spans
    cdef vector[vector[int32_t]] agenda    # the spans of each total length
    cdef vector[vector[int32_t]] corners   # the settled spans: see `touching`
    cdef vector[double] inside, outside    # for each item
    cdef vector[Step] steps                # for each item
    cdef vector[double] counts             # for each rule that is not terminal
    cdef int64_t root

    def __cinit__(
        self,
        Biparser grammar not None,
        const int32_t[::1] source,
        const int32_t[::1] target,
        size_t beam,
        bint viterbi,
    ):
        if max(len(source), len(target)) > LONGEST:
            raise InputError(f"cannot parse a sentence of over {LONGEST} words; split it")
        self.grammar = grammar
        self.current = VITERBI if viterbi else INSIDE
        self.source_length, self.target_length = len(source), len(target)
        cdef int32_t length, total_length = len(source) + len(target)
        with nogil:
            reset_table(&self.numbers, 4096)
            self.agenda.resize(total_length + 1)
            self.corners.resize(4 * (self.source_length + 1) * (self.target_length + 1))
            self.find_leaves(source, target)
            self.log_score = self.balance_leaves()
            self.plant_leaves()
            for length in range(1, total_length + 1):
                self.settle(&self.agenda[length], beam + total_length if beam else 0)
        self.root = self.find(Span(0, self.source_length, 0, self.target_length))
        if self.root == ABSENT or not 0 < self.inside[self.root] < INFINITY:
            self.root, self.log_score = ABSENT, -INFINITY
        else:
            self.log_score += log(self.inside[self.root])

    def derivation(self):
        """The best parse, parents first and in source order: (rule, source start, target start)."""
        cdef int64_t item
        cdef Span span
        cdef Step step
        nodes, waiting = [], [self.root if self.current == VITERBI else ABSENT]
        while waiting:
            item = waiting.pop()
            if item != ABSENT:
                span, step = self.spans[item // self.grammar.symbols], self.steps[item]
                nodes.append((step.rule, span.source_start, span.target_start))
                waiting += step.right, step.left
        return nodes

    def expected_counts(self):
        """Run the outside pass, once. Returns rules, some repeated, and their expected counts."""
        cdef vector[int32_t] rules
        cdef int32_t rule
        cdef Leaf leaf
        if self.root != ABSENT and self.current == INSIDE:
            with nogil:
                self.run_outside()
                for rule in range(self.grammar.first_terminal):
                    rules.push_back(rule)
                for leaf in self.leaves:
                    rules.push_back(leaf.rule)
                    self.counts.push_back(self.leaf_count(leaf))
        return (
            copy_to_array(rules.data(), rules.size(), "int32"),
            copy_to_array(self.counts.data(), rules.size(), "float64"),
        )

    cdef int find_leaves(
        self, const int32_t[::1] source, const int32_t[::1] target
    ) except -1 nogil:
        cdef Py_ssize_t count = self.grammar.keys.shape[0], entry
        cdef int64_t* keys = <int64_t*>&self.grammar.keys[0] if count else NULL
        cdef int32_t i, j, rule
        cdef int64_t key
        for i in range(EMPTY, self.source_length):
            for j in range(EMPTY if i != EMPTY else 0, self.target_length):
                key = 0 if i == EMPTY else (<int64_t>source[i] - EMPTY) << 32
                key |= 0 if j == EMPTY else <int64_t>target[j] - EMPTY
                entry = lower_bound(keys, keys + count, key) - keys
                while entry < count and keys[entry] == key:
                    rule = <int32_t>(self.grammar.first_terminal + entry)
                    if self.grammar.weights[rule] > 0:
                        self.leaves.push_back(Leaf(rule, i, j, self.grammar.weights[rule]))
                    entry += 1
        return 0

    cdef double balance_leaves(self) except? -1 nogil:
        """Scale each word's leaves to sum to about 1 (Sinkhorn); return the log of the divisor.

        Every parse covers each word once, so all are scaled alike. But spans over rare words can
        now compete in the beam with those over common ones, and long products stay in range.
        """
        cdef vector[double] totals
        cdef double log_divisor = 0, total
        cdef int32_t turn, word
        cdef size_t index
        for turn in range(2 * BALANCING_ROUNDS):
            refill(totals, self.target_length if turn % 2 else self.source_length, 0)
            for index in range(self.leaves.size()):
                word = self.leaves[index].target if turn % 2 else self.leaves[index].source
                if word != EMPTY:
                    totals[word] += self.leaves[index].weight
            for index in range(self.leaves.size()):
                word = self.leaves[index].target if turn % 2 else self.leaves[index].source
                if word != EMPTY and totals[word] > 0:
                    self.leaves[index].weight /= totals[word]
            for total in totals:
                log_divisor += log(total)
        return log_divisor

    cdef int plant_leaves(self) except -1 nogil:
        cdef Leaf leaf
        cdef int32_t place
        cdef int64_t item
        for leaf in self.leaves:
            for place in range(self.count_places(leaf)):
                item = self.open_span(leaf_span(leaf, place)) + self.grammar.parents[leaf.rule]
                self.add(item, leaf.weight, Step(leaf.rule, ABSENT, ABSENT))
        return 0

    cdef double leaf_count(self, Leaf leaf) noexcept nogil:
        cdef double total = 0
        cdef int32_t place, symbol = self.grammar.parents[leaf.rule]
        for place in range(self.count_places(leaf)):
            total += self.outside[self.find(leaf_span(leaf, place)) + symbol]
        return total * leaf.weight

    cdef inline int32_t count_places(self, Leaf leaf) noexcept nogil:
        """An empty word can stand in any gap of its sentence."""
        if leaf.source == EMPTY:
            return self.source_length + 1
        return self.target_length + 1 if leaf.target == EMPTY else 1

    cdef inline int64_t find(self, Span span) noexcept nogil:
        """The span's first item, or ABSENT."""
        return find_value(&self.numbers, span_key(span))

    cdef inline int64_t open_span(self, Span span) except -1 nogil:
        cdef int64_t unused = self.inside.size()
        cdef int64_t item = find_or_add(&self.numbers, span_key(span), unused)
        if item == unused:
            check_count(self.spans.size() + 1, b"spans in the chart of one sentence pair")
            self.agenda[span_length(span)].push_back(<int32_t>self.spans.size())
            self.spans.push_back(span)
            self.inside.resize(unused + self.grammar.symbols)
            if self.current == VITERBI:
                self.steps.resize(self.inside.size())
        return item

    cdef inline void add(self, int64_t item, double score, Step step) noexcept nogil:
        score = max(score, LEAST_SCORE)
        if self.current == INSIDE:
            self.inside[item] += score
        elif score > self.inside[item]:
            self.inside[item] = score
            self.steps[item] = step

    cdef inline bint is_final(self, Span span) noexcept nogil:
        return span.source_end == self.source_length and span.target_end == self.target_length

    cdef int settle(self, vector[int32_t]* level, size_t width) except -1 nogil:
        """Finish the spans of one length, and build longer ones from the best `width`."""
        cdef int32_t number, corner
        for number in level[0]:
            self.apply_unary(number)
        if 0 < width < level.size() and span_length(self.spans[level.front()]) > 1:
            self.prune(level, width)
        for number in level[0]:
            self.combine_with_neighbours(number)
            for corner in range(4):
                self.touching(self.spans[number], corner, corner).push_back(number)
            if width == 0:
                with gil:
                    PyErr_CheckSignals()
        return 0

    cdef int prune(self, vector[int32_t]* level, size_t width) except -1 nogil:
        """Spans that end both sentences are spared: by them the bracketing grammar never fails."""
        cdef vector[pair[double, int32_t]] ranking
        cdef int32_t number, symbol, symbols = self.grammar.symbols
        cdef size_t rank, spared = 0
        cdef double merit
        for number in level[0]:
            merit = 0
            for symbol in range(symbols):
                merit = max(merit, self.inside[<int64_t>number * symbols + symbol])
            if self.is_final(self.spans[number]):
                merit = INFINITY
                spared += 1
            ranking.push_back(pair[double, int32_t](-merit if merit > 0 else 0, number))
        sort(ranking.begin(), ranking.end())
        level.resize(min(ranking.size(), width + spared))
        self.pruned |= level.size() < ranking.size()
        for rank in range(level.size()):
            level[0][rank] = ranking[rank].second
        return 0

    cdef void apply_unary(self, int32_t number) noexcept nogil:
        cdef int64_t first = <int64_t>number * self.grammar.symbols
        cdef Rule rule
        for rule in self.grammar.unary:
            if self.inside[first + rule.left] == 0:
                continue
            self.add(
                first + rule.parent,
                rule.weight * self.inside[first + rule.left],
                Step(rule.number, first + rule.left, ABSENT),
            )

    cdef inline vector[int32_t]* touching(self, Span span, int own, int other) noexcept nogil:
        """The settled spans whose corner `other` lies at this span's corner `own`.

        A corner is 2 at the source's end, plus 1 at the target's end.
        """
        cdef int32_t source = span.source_end if own & 2 else span.source_start
        cdef int32_t target = span.target_end if own & 1 else span.target_start
        return &self.corners[4 * (source * (self.target_length + 1) + target) + other]

    cdef int combine_with_neighbours(self, int32_t number) except -1 nogil:
        cdef int32_t corner, neighbour
        cdef bint inverted
        for corner in range(4):
            inverted = corner == 1 or corner == 2
            for neighbour in self.touching(self.spans[number], corner, 3 - corner)[0]:
                if corner & 2:
                    self.combine(number, neighbour, inverted)
                else:
                    self.combine(neighbour, number, inverted)
        return 0

    cdef inline int combine(self, int32_t first, int32_t second, bint inverted) except -1 nogil:
        """Apply the binary rules to two spans, of which `first` comes first in the source."""
        cdef Span span = joined(self.spans[first], self.spans[second], inverted)
        cdef int64_t symbols = self.grammar.symbols, symbol, parent = ABSENT, left, right
        cdef bint final = self.is_final(span)
        cdef Rule rule
        cdef double score
        for symbol in range(symbols):
            left = first * symbols + symbol
            if self.inside[left] == 0:
                continue
            for rule in self.grammar.binary[2 * symbol + inverted]:
                right = second * symbols + rule.right
                if self.inside[right] == 0 or (self.grammar.final[rule.parent] and not final):
                    continue
                if parent == ABSENT:
                    parent = self.open_span(span)
                if self.current == OUTSIDE:
                    score = rule.weight * self.outside[parent + rule.parent]
                    self.outside[left] += score * self.inside[right]
                    self.outside[right] += score * self.inside[left]
                    self.counts[rule.number] += score * self.inside[left] * self.inside[right]
                else:
                    score = rule.weight * self.inside[left] * self.inside[right]
                    self.add(parent + rule.parent, score, Step(rule.number, left, right))
        return 0

    cdef int run_outside(self) except -1 nogil:
        """Fill in the outside scores, divided by the pair's inside score."""
        cdef int32_t length, index, number, corner
        self.current = OUTSIDE
        self.counts.resize(self.grammar.first_terminal)
        self.outside.resize(self.inside.size())
        self.outside[self.root] = 1 / self.inside[self.root]
        for length in reversed(range(<int32_t>self.agenda.size())):
            for index in reversed(range(<int32_t>self.agenda[length].size())):
                number = self.agenda[length][index]
                for corner in range(4):
                    self.touching(self.spans[number], corner, corner).pop_back()
                self.combine_with_neighbours(number)
                self.retrace_unary(number)
        return 0

    cdef void retrace_unary(self, int32_t number) noexcept nogil:
        cdef int64_t first = <int64_t>number * self.grammar.symbols
        cdef int32_t index
        cdef Rule rule
        cdef double score
        for index in reversed(range(<int32_t>self.grammar.unary.size())):
            rule = self.grammar.unary[index]
            score = rule.weight * self.outside[first + rule.parent]
            self.outside[first + rule.left] += score
            self.counts[rule.number] += score * self.inside[first + rule.left]


cdef inline Span leaf_span(Leaf leaf, int32_t place) noexcept nogil:
    if leaf.source == EMPTY:
        return Span(place, place, leaf.target, leaf.target + 1)
    if leaf.target == EMPTY:
        return Span(leaf.source, leaf.source + 1, place, place)
    return Span(leaf.source, leaf.source + 1, leaf.target, leaf.target + 1)


cdef inline Span joined(Span first, Span second, bint inverted) noexcept nogil:
    if inverted:
        return Span(first.source_start, second.source_end, second.target_start, first.target_end)
    return Span(first.source_start, second.source_end, first.target_start, second.target_end)


cdef inline int32_t span_length(Span span) noexcept nogil:
    return span.source_end - span.source_start + span.target_end - span.target_start


cdef inline uint64_t span_key(Span span) noexcept nogil:
    cdef uint64_t source = span.source_start << 8 | span.source_end
    return source << 16 | span.target_start << 8 | span.target_end
