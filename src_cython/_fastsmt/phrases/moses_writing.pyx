"""Formats a frozen table as Moses's text, in the order that `LC_ALL=C sort` gives whole lines.

No token holds a space, so lines compare as their tokens do with a space after each, `|||` being
a token like any other. A walk that takes each node's children, and its own pairs, in that order
meets the source phrases in order, and only the lines of one source phrase remain to be sorted.
"""

from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcmp
from libcpp cimport bool
from libcpp.algorithm cimport sort
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.phrases.table cimport (
    LOWEST_SCORE, MAX_PHRASE_LENGTH, OWN_ROW, PAIR_HEADER, REORDERING_SCORES, FrozenTable, Node,
    Pair, TableView, child_word, find_root, first_pair, has_valid_words, is_linked, read_child,
    read_pair
)
from _fastsmt.support.numbers cimport append_dashed, append_number
from _fastsmt.text.escaping cimport append_escaped
from _fastsmt.text.lines cimport LinesBuilder, Text, end_line
from _fastsmt.text.vocabulary cimport Vocabulary, VocabularyView, same_text, spelling_of

from _fastsmt.phrases.table import DAMAGED
from _fastsmt.support.errors import ModelError

cdef enum:
    DIGITS = 6             # significant ones, as Moses writes
    SEPARATOR = -1         # in place of a word: the `|||` that ends a source phrase


cdef struct Step:          # of the walk: into a node by a word, or to its pairs by SEPARATOR
    Text token
    int32_t word
    Node node


cdef int refuse_damage() except -1 with gil:
    raise ModelError(DAMAGED)


cdef bool text_precedes(Text left, Text right) noexcept nogil:
    cdef int order = memcmp(left.data, right.data, min(left.size, right.size))
    return order < 0 if order else left.size < right.size


cdef bool step_follows(const Step& left, const Step& right) noexcept nogil:
    return text_precedes(right.token, left.token)


cdef inline Text built_line(const LinesBuilder* lines, size_t index) noexcept nogil:
    cdef int64_t start = lines.ends[index - 1] if index else 0
    return Text(lines.data.data() + start, lines.ends[index] - start - 1)


cdef inline int append_text(string* output, Text text) except -1 nogil:
    output.append(text.data, text.size)
    return 0


cdef int spell_tokens(const VocabularyView* vocabulary, LinesBuilder* tokens) except -1 nogil:
    """A line for each word: the word escaped, and a space."""
    cdef int32_t word
    for word in range(vocabulary.size):
        append_escaped(&tokens.data, spelling_of(vocabulary, word))
        tokens.data.push_back(c" ")
        end_line(tokens)
    return 0


cdef inline int append_probability(string* output, float score) except -1 nogil:
    output.push_back(c" ")
    return append_number(output, 0 if score <= LOWEST_SCORE else exp(score), DIGITS)


cdef int append_links(string* output, const Pair* pair, int32_t source_length) except -1 nogil:
    cdef int32_t source, target
    for target in range(pair.target_length):
        for source in range(source_length):
            if is_linked(pair, source, target):
                output.push_back(c" ")
                append_dashed(output, source, target)
    return 0


cdef int append_counts(string* output, const Pair* pair, float source_count) except -1 nogil:
    cdef float count
    if pair.target_count or source_count or pair.count:
        for count in (pair.target_count, source_count, pair.count):
            output.push_back(c" ")
            append_number(output, count, DIGITS)
    return 0


cdef int move_sorted(LinesBuilder* lines, bint distinct, string* output) except -1 nogil:
    """Append the lines to `output` in order, and leave the builder empty."""
    cdef vector[Text] order
    cdef size_t index
    order.resize(lines.ends.size())
    for index in range(order.size()):
        order[index] = built_line(lines, index)
    sort(order.begin(), order.end(), text_precedes)
    for index in range(order.size()):
        if not (distinct and index and same_text(order[index], order[index - 1])):
            output.append(order[index].data, order[index].size + 1)
    lines.data.clear()
    lines.ends.clear()
    return 0


def sort_words(Vocabulary vocabulary not None):
    """The words' ids, in the order in which the lines that start with them are written."""
    cdef LinesBuilder tokens
    spell_tokens(&vocabulary.view, &tokens)
    spellings = tokens.data.split(b"\n")
    return sorted(range(len(vocabulary)), key=spellings.__getitem__)


cdef class SourceBatch:
    """Source phrases that follow each other in the text."""

    cdef vector[Node] nodes
    cdef LinesBuilder phrases      # for each node, the start of its lines, up to `|||`
    cdef readonly int64_t pair_count


cdef class TableFormatter:
    """One thread takes each `next_batch`, and any number of threads may `format` them."""

    cdef FrozenTable table
    cdef const TableView* view
    cdef vector[int32_t] positions         # of the reordering scores to write, if any
    cdef bint depends_on_target
    cdef LinesBuilder source_tokens, target_tokens
    cdef LinesBuilder shared_rows          # formatted once
    cdef vector[Step] steps                # still to take, the next one last
    cdef Text path[MAX_PHRASE_LENGTH]      # the tokens that led to the current node
    cdef int64_t unvisited_cells           # stops a walk in which damage makes nodes recur

    def __cinit__(self, FrozenTable table not None, positions, bint depends_on_target):
        self.table = table
        self.view = &table.view
        self.positions = positions
        self.depends_on_target = depends_on_target
        self.unvisited_cells = table.view.cell_count
        cdef int32_t row, word
        cdef Node node
        with nogil:
            spell_tokens(&table.source_vocabulary.view, &self.source_tokens)
            spell_tokens(&table.target_vocabulary.view, &self.target_tokens)
            for row in range(OWN_ROW):
                self.append_row(
                    &self.shared_rows.data, self.view.reordering_rows + row * REORDERING_SCORES
                )
                end_line(&self.shared_rows)
            for word in range(self.view.source_size):
                if find_root(self.view, word, &node):
                    self.push_step(word, &node)
                elif self.view.roots[word] != -1:
                    refuse_damage()
            sort(self.steps.begin(), self.steps.end(), step_follows)

    def next_batch(self, int64_t pair_count):
        """The next source phrases, with about so many pairs in all; None after the last."""
        cdef SourceBatch batch = SourceBatch()
        cdef Step step
        with nogil:
            while batch.pair_count < pair_count and not self.steps.empty():
                step = self.steps.back()
                self.steps.pop_back()
                if step.word == SEPARATOR:
                    self.add_source(batch, &step.node)
                else:
                    self.path[step.node.length - 1] = step.token
                    self.enter(&step.node)
        return batch if batch.pair_count else None

    cdef inline int push_step(self, int32_t word, const Node* node) except -1 nogil:
        cdef Step step
        if word == SEPARATOR:
            step.token = Text(b"||| ", 4)
        else:
            step.token = built_line(&self.source_tokens, word)
        step.word = word
        step.node = node[0]
        self.steps.push_back(step)
        return 0

    cdef int enter(self, const Node* node) except -1 nogil:
        cdef size_t first = self.steps.size()
        cdef uint32_t index, word
        cdef Node child
        self.unvisited_cells -= (
            first_pair(node) - node.cell + PAIR_HEADER * <int64_t>node.pair_count
        )
        if self.unvisited_cells < 0:
            refuse_damage()
        if node.pair_count:
            self.push_step(SEPARATOR, node)
        for index in range(node.child_count):
            word = child_word(self.view, node, index)
            if word >= <uint32_t>self.view.source_size:
                refuse_damage()
            if not read_child(self.view, node, index, &child):
                refuse_damage()
            self.push_step(word, &child)
        sort(self.steps.begin() + first, self.steps.end(), step_follows)
        return 0

    cdef int add_source(self, SourceBatch batch, const Node* node) except -1 nogil:
        cdef int32_t position
        for position in range(node.length):
            append_text(&batch.phrases.data, self.path[position])
        batch.phrases.data.append(b"|||", 3)
        end_line(&batch.phrases)
        batch.nodes.push_back(node[0])
        batch.pair_count += node.pair_count
        return 0

    def format(self, SourceBatch batch not None):
        """The batch's lines of the phrase table, and of the reordering table."""
        cdef string phrase_text, reordering_text
        cdef LinesBuilder phrase_lines, reordering_lines
        cdef size_t index
        with nogil:
            for index in range(batch.nodes.size()):
                self.format_node(
                    &batch.nodes[index],
                    built_line(&batch.phrases, index),
                    &phrase_lines,
                    &reordering_lines,
                )
                move_sorted(&phrase_lines, False, &phrase_text)
                move_sorted(&reordering_lines, True, &reordering_text)
        return <bytes>phrase_text, <bytes>reordering_text

    cdef int format_node(
        self, const Node* node, Text source, LinesBuilder* phrases, LinesBuilder* reordering
    ) except -1 nogil:
        cdef int64_t cell = first_pair(node)
        cdef Pair pair
        cdef uint32_t _
        for _ in range(node.pair_count):
            if not read_pair(self.view, node.length, &cell, &pair):
                refuse_damage()
            if not has_valid_words(self.view, &pair):
                refuse_damage()
            append_text(&phrases.data, source)
            self.append_phrase_columns(&phrases.data, node, &pair)
            end_line(phrases)
            if not self.positions.empty():
                append_text(&reordering.data, source)
                self.append_reordering_columns(&reordering.data, &pair)
                end_line(reordering)
        return 0

    cdef int append_target(self, string* output, const Pair* pair) except -1 nogil:
        cdef int32_t position
        output.push_back(c" ")
        for position in range(pair.target_length):
            append_text(output, built_line(&self.target_tokens, pair.target[position]))
        output.append(b"|||", 3)
        return 0

    cdef int append_phrase_columns(
        self, string* output, const Node* node, const Pair* pair
    ) except -1 nogil:
        cdef int32_t index
        self.append_target(output, pair)
        for index in range(self.view.score_count):
            append_probability(output, pair.scores[index])
        output.append(b" |||", 4)
        append_links(output, pair, node.length)
        output.append(b" |||", 4)
        append_counts(output, pair, node.source_count)
        output.append(b" ||| |||", 8)
        return 0

    cdef int append_reordering_columns(self, string* output, const Pair* pair) except -1 nogil:
        cdef const float* rows = self.view.reordering_rows
        if self.depends_on_target:
            self.append_target(output, pair)
        if rows <= pair.reordering < rows + OWN_ROW * REORDERING_SCORES:
            return append_text(
                output, built_line(&self.shared_rows, (pair.reordering - rows) // REORDERING_SCORES)
            )
        return self.append_row(output, pair.reordering)

    cdef int append_row(self, string* output, const float* scores) except -1 nogil:
        cdef size_t column
        for column in range(self.positions.size()):
            append_probability(output, scores[self.positions[column]])
        return 0
