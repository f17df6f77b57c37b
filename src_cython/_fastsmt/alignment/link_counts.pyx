"""How often each two words are linked, counted from text that may come block by block."""

from libc.math cimport rint
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.alignment.links cimport Link, Links
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport HashTable, find_or_add, home_slot, reset_table
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport (
    Vocabulary, VocabularyBuilder, add_word, finish_vocabulary, spelling_of, start_vocabulary
)


cdef struct Side:
    VocabularyBuilder vocabulary
    vector[int32_t] words          # of the sentence at hand
    vector[char] is_linked


cdef class LinkCounter:
    """With a `null` word, which then has the id 0, each unlinked word counts as linked to that."""

    cdef vector[Side] sides
    cdef bint has_null
    cdef HashTable index
    cdef vector[uint64_t] pairs, waiting
    cdef vector[int64_t] counts

    def __cinit__(self, bytes null=None):
        cdef int which
        self.has_null = null is not None
        reset_table(&self.index, 0)
        self.sides.resize(2)
        for which in range(2):
            start_vocabulary(&self.sides[which].vocabulary, NULL)
            if self.has_null:
                add_word(&self.sides[which].vocabulary, Text(null, len(null)))

    def add(self, Lines source not None, Lines target not None, Links links not None):
        """Return the pair of each link that points outside its sentences, and is left out."""
        if not len(source) == len(target) == len(links):
            raise ValueError("the sentences and the links differ in number")
        cdef const Link* all_links = <const Link*>array_data(links.positions, "int32")
        cdef const int64_t* offsets = <const int64_t*>array_data(links.offsets, "int64")
        cdef vector[int64_t] faulty
        cdef Py_ssize_t pair, index
        with nogil:
            for pair in range(source.view.count):
                read_words(&self.sides[0], line_at(&source.view, pair))
                read_words(&self.sides[1], line_at(&target.view, pair))
                for index in range(offsets[pair], offsets[pair + 1]):
                    if not self.note_link(all_links[index]):
                        faulty.push_back(pair)
                if self.has_null:
                    self.note_unlinked()
                self.count_waiting()
        return faulty

    def finish(self):
        """The two vocabularies, and each pair's source word, target word and count."""
        pairs = copy_to_array(self.pairs.data(), self.pairs.size(), "uint64")
        return (
            finish_vocabulary(&self.sides[0].vocabulary),
            finish_vocabulary(&self.sides[1].vocabulary),
            (pairs >> 32).astype("int32"),
            pairs.astype("int32"),
            copy_to_array(self.counts.data(), self.counts.size(), "int64"),
        )

    cdef int note_link(self, Link link) except -1 nogil:
        cdef size_t source = <uint32_t>link.source, target = <uint32_t>link.target
        if source >= self.sides[0].words.size() or target >= self.sides[1].words.size():
            return False
        self.sides[0].is_linked[source] = self.sides[1].is_linked[target] = True
        self.note(self.sides[0].words[source], self.sides[1].words[target])
        return True

    cdef int note_unlinked(self) except -1 nogil:
        cdef size_t position
        cdef int32_t which, word
        for which in range(2):
            for position in range(self.sides[which].words.size()):
                if not self.sides[which].is_linked[position]:
                    word = self.sides[which].words[position]
                    self.note(word * (1 - which), word * which)
        return 0

    cdef inline int note(self, int32_t source, int32_t target) except -1 nogil:
        """A sentence's pairs are fetched together, before any is counted."""
        self.waiting.push_back(pack_pair(source, target))
        prefetch(&self.index.slots[home_slot(self.waiting.back(), self.index.mask)])
        return 0

    cdef int count_waiting(self) except -1 nogil:
        cdef uint64_t pair
        cdef size_t entry
        for pair in self.waiting:
            entry = find_or_add(&self.index, pair, self.pairs.size())
            if entry == self.pairs.size():
                self.pairs.push_back(pair)
                self.counts.push_back(0)
            self.counts[entry] += 1
        self.waiting.clear()
        return 0


cdef int read_words(Side* side, Text line) except -1 nogil:
    cdef Text token
    side.words.clear()
    while next_token(&line, &token):
        side.words.push_back(add_word(&side.vocabulary, token))
    refill(side.is_linked, side.words.size(), False)
    return 0


def format_shares(
    Vocabulary first not None, Vocabulary second not None, first_words, second_words, shares
):
    """Lines of two words and a share from 0 to 1, which has seven decimals."""
    cdef const int32_t* ones = <const int32_t*>array_data(first_words, "int32")
    cdef const int32_t* others = <const int32_t*>array_data(second_words, "int32")
    cdef const float* values = <const float*>array_data(shares, "float32")
    cdef Py_ssize_t index, count = len(shares)
    cdef string output
    with nogil:
        for index in range(count):
            append_word(&output, spelling_of(&first.view, ones[index]))
            append_word(&output, spelling_of(&second.view, others[index]))
            append_share(&output, values[index])
    return output.data()[:output.size()]


cdef inline int append_word(string* output, Text word) except -1 nogil:
    output.append(word.data, word.size)
    output.push_back(c" ")
    return 0


cdef inline int append_share(string* output, double share) except -1 nogil:
    cdef uint32_t digits = <uint32_t>rint(share * 1e7)     # the product is exact, so as in printf
    cdef char[10] text
    cdef int place
    for place in range(8, 1, -1):
        text[place], digits = c"0" + digits % 10, digits // 10
    text[0], text[1], text[9] = c"0" + digits, c".", c"\n"
    output.append(text, 10)
    return 0
