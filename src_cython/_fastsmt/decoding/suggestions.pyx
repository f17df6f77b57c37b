"""Constraints that suggest, or insist on, translations of spans, and put walls between words."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcmp, memset
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport NO_REORDERING, UNCACHED, Constraints, Input, Phrase
from _fastsmt.phrases.table cimport (
    FrozenTable, Node, Pair, descend, find_root, first_pair, read_pair
)
from _fastsmt.support.arena cimport allocate
from _fastsmt.support.arrays cimport array_data
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport VocabularyView, add_word, find_word

from _fastsmt.decoding.suggestion_index import index_suggestions


cdef struct Word:                  # a word of the batch; one more follows the last
    int64_t first_suggestion       # of those that start here or later
    int64_t reserved_before        # earlier words that the model may not translate
    int64_t next_wall              # the first later word that is behind a wall or in another line


cdef struct Suggestion:
    int64_t length                 # source words
    int64_t row                    # in `targets` and `scores`
    int64_t target_length


cdef class Suggestions(Constraints):
    """Translations and walls for the tokenised `lines`.

    Each row of `spans` is a line, a first word and one past the last. It goes with a line of
    `targets` and a row of `scores`, which has a column for each score of the model's first table.
    Each row of `walls` is a line and the word that the wall stands before. With `exclusive`,
    nothing else translates a word in a span. A pair that is also in `table` takes its reordering
    scores from there. `place(line)` names a line in an error message.
    """

    cdef Lines targets
    cdef FrozenTable table
    cdef object index              # keeps what the pointers point to
    cdef Py_ssize_t line_count
    cdef const int64_t* first_word     # for each line, and one more
    cdef const Word* words
    cdef const Suggestion* suggestions     # by first word, then longest first
    cdef const float* scores

    def __init__(
        self, Lines lines not None, spans, Lines targets not None, scores, walls, *,
        bint exclusive, place, FrozenTable table=None,
    ):
        index = index_suggestions(lines, spans, targets, scores, walls, exclusive, place)
        self.index, self.targets, self.table = index, targets, table
        self.first_word = <const int64_t*>array_data(index.first_word, "int64")
        self.words = <const Word*>array_data(index.words, "int64")
        self.suggestions = <const Suggestion*>array_data(index.suggestions, "int64")
        self.scores = <const float*>array_data(index.scores, "float32")
        self.line_count, self.score_count = len(lines), index.scores.shape[1]

    cdef inline const Word* words_of(self, Input* sentence) noexcept nogil:
        """NULL for a sentence that cannot be the one that these were made for."""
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
