"""A guide that suggests, or insists on, translations of spans, and puts walls between words."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcmp, memset
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport UNCACHED, Guide, Input, Phrase
from _fastsmt.phrases.table cimport (
    MAX_PHRASE_LENGTH, REORDERING_SCORES, FrozenTable, Node, Pair, descend, find_root, first_pair,
    read_pair
)
from _fastsmt.support.arena cimport allocate
from _fastsmt.support.arrays cimport array_data
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport VocabularyView, add_word, find_word

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError

cdef enum:
    LONGEST_TARGET = 1000

cdef float[REORDERING_SCORES] NO_REORDERING = [0, 0, 0, 0, 0, 0]


cdef struct Word:                  # a word of the batch; one more follows the last
    int64_t first_suggestion       # of those that start here or later
    int64_t reserved_before        # earlier words that the model may not translate
    int64_t next_wall              # the first later word that is behind a wall or in another line


cdef struct Suggestion:
    int64_t length                 # source words
    int64_t row                    # in `targets` and `scores`
    int64_t target_length


cdef class Suggestions(Guide):
    """Translations and walls for the tokenised `lines`.

    Each row of `spans` is a line, a first word and one past the last. It goes with a line of
    `targets` and a row of `scores`, which has a column for each score of the model's first table.
    Each row of `walls` is a line and the word that the wall stands before. With `exclusive`,
    nothing else translates a word in a span. A pair that is also in `table` takes its reordering
    scores from there. `place(line)` names a line in an error message.
    """

    cdef Lines targets
    cdef FrozenTable table
    cdef list arrays               # keeps what the pointers point to
    cdef Py_ssize_t line_count
    cdef const int64_t* first_word     # for each line, and one more
    cdef const Word* words
    cdef const Suggestion* suggestions     # by first word, then longest first
    cdef const float* scores

    def __init__(
        self, Lines lines not None, spans, Lines targets not None, scores, walls, *,
        bint exclusive, place, FrozenTable table=None,
    ):
        lengths, target_lengths = lines.count_tokens(), targets.count_tokens()
        spans = checked_positions("spans", spans, 3, lengths, place)
        walls = checked_positions("walls", walls, 2, lengths, place)
        scores = checked_scores(scores, len(spans))
        check_sizes(spans, target_lengths, place)

        rows = np.lexsort((-spans[:, 2], spans[:, 1], spans[:, 0]))
        if exclusive:
            rows = rows[usable_alone(spans[rows].tolist(), place)]
        first_word = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
        starts = first_word[spans[rows, 0]] + spans[rows, 1]
        ends = first_word[spans[rows, 0]] + spans[rows, 2]
        barriers = np.union1d(first_word, first_word[walls[:, 0]] + walls[:, 1])

        self.arrays = []
        self.targets, self.table = targets, table
        self.first_word = <const int64_t*>self.keep(first_word, "int64")
        self.words = <const Word*>self.keep(index_words(starts, ends, barriers, exclusive), "int64")
        self.suggestions = <const Suggestion*>self.keep(
            np.column_stack([ends - starts, rows, target_lengths[rows]]), "int64"
        )
        self.scores = <const float*>self.keep(scores, "float32")
        self.line_count, self.score_count = len(lines), scores.shape[1]

    cdef const void* keep(self, array, str dtype) except? NULL:
        array = np.ascontiguousarray(array, dtype)
        self.arrays.append(array)
        return array_data(array, dtype)

    cdef inline const Word* words_of(self, Input* sentence) noexcept nogil:
        """NULL for a sentence that cannot be the one that this guide was made for."""
        if sentence.line >= self.line_count:
            return NULL
        cdef const int64_t* first = self.first_word + sentence.line
        cdef size_t length = first[1] - first[0]
        return self.words + first[0] if length == sentence.tokens.size() else NULL

    cdef bint allows(self, Input* sentence, int32_t start, int32_t end) noexcept nogil:
        cdef const Word* words = self.words_of(sentence)
        return words == NULL or words[start].reserved_before == words[end].reserved_before

    cdef int32_t next_wall(self, Input* sentence, int32_t position) noexcept nogil:
        cdef const Word* words = self.words_of(sentence)
        if words == NULL:
            return sentence.tokens.size()
        return words[position].next_wall - self.first_word[sentence.line]

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        """`max_length` does not bind: a reserved span has no other translation."""
        cdef const Word* words = self.words_of(sentence)
        cdef int32_t start, length
        cdef int64_t index
        if words == NULL:
            return 0
        for start in range(<int32_t>sentence.tokens.size()):
            length = 0
            for index in range(words[start].first_suggestion, words[start + 1].first_suggestion):
                if self.suggestions[index].length != length:
                    length = self.suggestions[index].length
                    phrases.push_back(Phrase(start, length, UNCACHED))
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef const Word* word = self.words_of(sentence) + phrase.start
        cdef int64_t index
        cdef Pair pair
        for index in range(word[0].first_suggestion, word[1].first_suggestion):
            if self.suggestions[index].length == phrase.length:
                self.make_pair(sentence, &self.suggestions[index], &pair)
                if self.table is not None:
                    borrow_reordering(self.table, &sentence.tokens[phrase.start], phrase, &pair)
                pairs.push_back(pair)
        return 0

    cdef int make_pair(
        self, Input* sentence, const Suggestion* suggestion, Pair* pair
    ) except -1 nogil:
        """A pair with no word links, in the sentence's arena."""
        cdef int32_t length = suggestion.target_length, index
        cdef int32_t* target = <int32_t*>allocate(&sentence.arena, length * sizeof(int32_t))
        cdef size_t link_bytes = (suggestion.length * length // 32 + 1) * sizeof(uint32_t)
        cdef uint32_t* links = <uint32_t*>allocate(&sentence.arena, link_bytes)
        cdef const float* scores = self.scores + suggestion.row * self.score_count
        cdef Text rest = line_at(&self.targets.view, suggestion.row), token
        for index in range(length):
            next_token(&rest, &token)
            target[index] = add_word(&sentence.vocabulary, token)
        memset(links, 0, link_bytes)
        pair[0] = Pair(target, scores, &NO_REORDERING[0], links, length, 0, 0, 0)
        return 0


cdef void borrow_reordering(
    FrozenTable table, const Text* source, const Phrase* phrase, Pair* pair
) noexcept nogil:
    """Give the pair the reordering scores of the table's pair with the same words, if any."""
    cdef Node node
    cdef Pair known
    cdef uint32_t _
    cdef const VocabularyView* vocabulary = &table.source_vocabulary.view
    cdef bint found = find_root(&table.view, find_word(vocabulary, source[0]), &node)
    while found and node.length < phrase.length:
        found = descend(&table.view, &node, find_word(vocabulary, source[node.length]))
    if not found:
        return
    cdef int64_t cell = first_pair(&node)
    for _ in range(node.pair_count):
        if not read_pair(&table.view, phrase.length, &cell, &known):
            return
        if known.target_length == pair.target_length and memcmp(
            known.target, pair.target, pair.target_length * sizeof(int32_t)
        ) == 0:
            pair.reordering = known.reordering
            return


cdef index_words(starts, ends, barriers, bint exclusive):
    """The fields of each Word. Positions count through the batch; the last barrier is its end."""
    positions = np.arange(barriers.max() + 1)
    words = np.zeros((len(positions), 3), np.int64)
    words[:, 0] = np.searchsorted(starts, positions)
    if exclusive:
        depth = np.bincount(starts, minlength=len(words)) - np.bincount(ends, minlength=len(words))
        words[1:, 1] = np.cumsum(np.cumsum(depth) > 0)[:len(words) - 1]
    words[:, 2] = barriers.take(np.searchsorted(barriers, positions, "right"), mode="clip")
    return words


cdef usable_alone(list spans, place):
    """Which spans, sorted by start and then longest first, fit in a cover of all their words.

    A span inside another is usable only if it and its siblings fill that one. Every gap that the
    search can leave is then a row of whole spans and free words, so it meets no dead end.
    """
    parents, unfilled, around = {}, {}, []
    for span in dict.fromkeys(map(tuple, spans)):
        line, start, end = span
        parent = None
        while around and parent is None:
            outer = around.pop()
            if outer[0] == line and outer[2] > start:
                parent = outer
        if parent is not None:
            if parent[2] < end:
                raise InputError(
                    f"{place(line)}: the forced translations of words {parent[1]}-{parent[2] - 1} "
                    f"and {start}-{end - 1} overlap, so they cannot both be used; remove one"
                )
            unfilled[parent] -= end - start
            around.append(parent)
        around.append(span)
        parents[span], unfilled[span] = parent, end - start
    usable = {}
    for span, parent in parents.items():
        usable[span] = parent is None or (usable[parent] and unfilled[parent] == 0)
    return np.array([usable[tuple(span)] for span in spans], bool)


cdef checked_positions(name, rows, columns, lengths, place):
    """Rows of a line and positions in it."""
    rows = np.asarray(rows)
    if rows.size == 0:
        return np.empty((0, columns), np.int64)
    if rows.ndim != 2 or rows.shape[1] != columns or rows.dtype.kind not in "iu":
        raise ArgumentTypeError(f"{name} must be rows of {columns} integers")
    rows = rows.astype(np.int64)
    if rows.min() < 0 or rows[:, 0].max() >= len(lengths):
        raise InputError(f"{name} must lie within the {len(lengths)} lines")
    outside = rows[:, 1:].max(axis=1) > lengths[rows[:, 0]]
    refuse_any(outside, rows, place, f"{name} must lie within the line")
    return rows


cdef checked_scores(scores, count):
    scores = np.array(scores, np.float32)
    if scores.ndim != 2 or len(scores) != count or not np.isfinite(scores).all():
        raise InputError("there must be a row of finite scores for each span")
    return scores


cdef check_sizes(spans, target_lengths, place):
    if len(target_lengths) != len(spans):
        raise InputError("there must be one target for each span")
    lengths = spans[:, 2] - spans[:, 1]
    refuse_any(lengths < 1, spans, place, "a span must have at least one word")
    refuse_any(
        lengths > <int>MAX_PHRASE_LENGTH, spans, place,
        f"a translated span can have at most {<int>MAX_PHRASE_LENGTH} words; split it",
    )
    refuse_any(
        target_lengths > <int>LONGEST_TARGET, spans, place,
        f"a given translation can have at most {<int>LONGEST_TARGET} words; split it",
    )


cdef refuse_any(wrong, rows, place, message):
    if wrong.any():
        raise InputError(f"{place(int(rows[wrong.argmax(), 0]))}: {message}")
