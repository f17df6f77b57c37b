"""The layouts of phrase tables as option sources."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Input, OptionSource, Phrase
from _fastsmt.phrases.compact_table cimport CompactTable, Place, empty_phrase, key_of, place_of
from _fastsmt.phrases.occurrences cimport Span, length_of
from _fastsmt.phrases.packed_text cimport narrow
from _fastsmt.phrases.suffix_array cimport SampledTable
from _fastsmt.phrases.table cimport (
    MAX_PHRASE_LENGTH, NODE_HEADER, PAIR_HEADER, FrozenTable, Node, Pair, TableView,
    child_distance, find_child, first_pair, has_valid_words, read_node, read_pair
)
from _fastsmt.support.arena cimport allocate, reset_arena
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.hash_table cimport ABSENT, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.text.vocabulary cimport Vocabulary, find_word

from _fastsmt.support.errors import ModelError


cdef extern from "_fastsmt/support/positional_read.h" nogil:
    bint read_at "fastsmt_read_at"(int file, void* buffer, size_t size, int64_t offset) noexcept


cdef enum:
    IN_MEMORY = -1
    SMALL_NODE = 128               # cells: enough for most nodes, their children's words included
    USUAL_PAIR = 16
    REMEMBERED_BYTES = 6 << 20     # of nodes, on each thread
    SHORTLIST = 3                  # sampled pairs that are scored in full, for each that is kept


cdef class StoredSource(OptionSource):
    """A source whose pairs come in a target vocabulary of its own."""

    cdef object target_ids
    cdef const int32_t* targets    # from the table's target words to the scorer's; NULL if the same

    cdef int match_words(self, Vocabulary own, Vocabulary vocabulary) except -1:
        if vocabulary is not own:
            self.target_ids = vocabulary.find_all(own)
            self.targets = <const int32_t*>array_data(self.target_ids, "int32")
            if (self.target_ids < 0).any():
                raise ValueError("the vocabulary lacks some of the table's words")
        return 0

    cdef int renumber(self, Input* sentence, vector[Pair]* pairs) except -1 nogil:
        cdef int32_t* words
        cdef int32_t position
        cdef size_t index
        for index in range(pairs.size() if self.targets != NULL else 0):
            words = <int32_t*>allocate(&sentence.arena, 4 * pairs[0][index].target_length)
            for position in range(pairs[0][index].target_length):
                words[position] = self.targets[pairs[0][index].target[position]]
            pairs[0][index].target = words
        return 0


cdef int32_t* find_words(
    Input* sentence, Vocabulary vocabulary, int32_t start, int32_t count
) except NULL nogil:
    cdef int32_t* words = <int32_t*>allocate(&sentence.arena, count * sizeof(int32_t))
    cdef int32_t index
    for index in range(count):
        words[index] = find_word(&vocabulary.view, sentence.tokens[start + index])
    return words


cdef inline bint recall_node(
    Input* sentence, uint64_t key, const TableView* table, TableView* part
) noexcept nogil:
    if sentence.node_arena.used_cells == 0:
        return False
    cdef int64_t address = find_value(&sentence.read_nodes, key)
    if address == ABSENT:
        return False
    part[0] = table[0]
    part.cell_count = (<const int64_t*><uintptr_t>address)[0]
    part.cells = <const uint32_t*><uintptr_t>address + 2
    return True


cdef int remember_node(Input* sentence, uint64_t key, const TableView* part) except -1 nogil:
    """Keep what was read: the pairs will soon be wanted, and frequent words come again."""
    if not 0 < 8 * sentence.node_arena.used_cells < REMEMBERED_BYTES:
        reset_arena(&sentence.node_arena)
        reset_table(&sentence.read_nodes, sentence.read_nodes.count)
    cdef int64_t* copy = <int64_t*>allocate(&sentence.node_arena, 8 + 4 * part.cell_count)
    copy[0] = part.cell_count
    memcpy(copy + 1, part.cells, 4 * part.cell_count)
    find_or_add(&sentence.read_nodes, key, <int64_t><uintptr_t>copy)
    return 0


cdef class TableSource(StoredSource):
    """The pairs of a frozen prefix tree, the best `limit` for each phrase (0 for all).

    If the tree's cells lie at `offset` in the open `file`, each node is read from there. Touching
    a mapping instead brings in up to 2 MiB round it, and so soon the whole table.
    """

    cdef FrozenTable table
    cdef int file
    cdef int64_t offset

    def __init__(
        self, FrozenTable table not None, Vocabulary vocabulary not None, Py_ssize_t limit,
        int file=IN_MEMORY, int64_t offset=0,
    ):
        self.table = table
        self.match_words(table.target_vocabulary, vocabulary)
        self.score_count = table.view.score_count
        self.limit = limit
        self.file = file
        self.offset = offset

    cdef int fetch(
        self, Input* sentence, int64_t cell, int64_t count, TableView* part
    ) except -1 nogil:
        """View the table from `cell` on: `count` cells or more, if there are that many."""
        part[0] = self.table.view
        part.cell_count -= cell
        if self.file == IN_MEMORY:
            part.cells += cell
            return 0
        part.cell_count = min(part.cell_count, count)
        if sentence.scratch.size() < <size_t>part.cell_count:
            sentence.scratch.resize(part.cell_count)
        part.cells = sentence.scratch.data()
        if not read_at(self.file, <void*>part.cells, 4 * part.cell_count, self.offset + 4 * cell):
            raise ModelError("the phrase table's file can no longer be read")
        return 0

    cdef int fetch_node(
        self, Input* sentence, int64_t cell, int32_t length, TableView* part, Node* node
    ) except -1 nogil:
        """View a node, as cell 0 of `part`, up to its pairs; return whether it is sound."""
        if not 0 <= cell <= self.table.view.cell_count - NODE_HEADER:
            return False
        cdef uint64_t key = extend_hash(extend_hash(0, self.file), self.offset + 4 * cell)
        if self.file != IN_MEMORY and recall_node(sentence, key, &self.table.view, part):
            return read_node(part, 0, length, node)
        self.fetch(sentence, cell, SMALL_NODE, part)
        if not read_node(part, 0, length, node):
            self.fetch(sentence, cell, NODE_HEADER + 2 * <int64_t>part.cells[0], part)
        if self.file != IN_MEMORY:
            remember_node(sentence, key, part)
        return read_node(part, 0, length, node)

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef int32_t count = sentence.tokens.size(), start, length
        cdef int32_t* words = find_words(sentence, self.table.source_vocabulary, 0, count)
        cdef int64_t cell, child
        cdef TableView part
        cdef Node node
        for start in range(count):
            cell = self.table.view.roots[words[start]] if words[start] >= 0 else -1
            for length in range(1, min(max_length, count - start, MAX_PHRASE_LENGTH) + 1):
                if not self.fetch_node(sentence, cell, length, &part, &node):
                    break
                if node.pair_count > 0:
                    phrases.push_back(Phrase(start, length, cell))
                if start + length < count:
                    child = find_child(&part, &node, words[start + length])
                    cell = cell - child_distance(&part, &node, child) if child >= 0 else -1
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        self.read_phrase(sentence, phrase, pairs)
        return self.renumber(sentence, pairs)

    cdef int read_phrase(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef TableView part
        cdef Node node
        if not self.fetch_node(sentence, phrase.key, phrase.length, &part, &node):
            return 0
        cdef int64_t first = phrase.key + first_pair(&node)
        cdef int64_t count = USUAL_PAIR * <int64_t>node.pair_count
        if first_pair(&node) + count // 4 * 3 <= part.cell_count:
            if read_pairs(&part, &node, pairs):
                return 0
        node.cell = -first_pair(&node)     # so that its pairs start the view
        while True:
            self.fetch(sentence, first, count + SMALL_NODE, &part)
            if read_pairs(&part, &node, pairs):
                return 0
            if first + part.cell_count == self.table.view.cell_count:
                return 0
            count *= 2


cdef inline int read_pairs(
    const TableView* part, const Node* node, vector[Pair]* pairs
) except -1 nogil:
    """List the node's pairs; return whether all of them lie within `part`."""
    cdef int64_t cell = first_pair(node)
    cdef Pair pair
    cdef uint32_t _
    pairs.clear()
    pair.source_count = node.source_count
    for _ in range(node.pair_count):
        if not read_pair(part, node.length, &cell, &pair):
            return cell <= part.cell_count - PAIR_HEADER   # damage, not the end of the view
        if has_valid_words(part, &pair):
            pairs.push_back(pair)
    return True


cdef class SampledSource(StoredSource):
    """Pairs extracted on demand. A phrase's key is its first rank together with its length."""

    cdef SampledTable table

    def __init__(
        self, SampledTable table not None, Vocabulary vocabulary not None, Py_ssize_t limit
    ):
        self.table = table
        self.match_words(table.target_vocabulary, vocabulary)
        self.score_count = table.score_count
        self.limit = limit

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef int32_t count = sentence.tokens.size(), start, depth
        cdef int32_t* words = find_words(sentence, self.table.source_vocabulary, 0, count)
        cdef Span run = Span(0, 0)
        for start in range(count):
            for depth in range(min(max_length, count - start, self.table.limits.max_length)):
                run = narrow(&self.table.source, run, depth, words[start + depth])
                if length_of(run) == 0:
                    break
                phrases.push_back(
                    Phrase(start, depth + 1, <int64_t>run.start * MAX_PHRASE_LENGTH + depth)
                )
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef int32_t* words = find_words(
            sentence, self.table.source_vocabulary, phrase.start, phrase.length
        )
        self.table.extract(
            words, phrase.length, <size_t>self.limit * SHORTLIST, &sentence.arena, pairs
        )
        return self.renumber(sentence, pairs)


cdef class CompactSource(StoredSource):
    """The pairs of a compact table, which has only the best of each phrase."""

    cdef CompactTable table

    def __init__(
        self, CompactTable table not None, Vocabulary vocabulary not None, Py_ssize_t limit
    ):
        self.table = table
        self.match_words(table.target_vocabulary, vocabulary)
        self.score_count = table.score_count
        self.limit = limit

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef int32_t count = sentence.tokens.size(), start
        cdef int32_t* words = find_words(sentence, self.table.source_vocabulary, 0, count)
        cdef Place place
        for start in range(count):
            place = empty_phrase()
            while place.length < min(max_length, count - start):
                if not self.table.descend(&place, words[start + place.length]):
                    break
                phrases.push_back(Phrase(start, place.length, key_of(self.table, place)))
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef Place place = place_of(self.table, phrase.key, phrase.length)
        self.table.list_pairs(place, &sentence.scratch, pairs)
        return self.renumber(sentence, pairs)
