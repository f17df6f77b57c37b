"""Turns a linked corpus into sequences of operations."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.alignment.links cimport Links, PairLinks, links_at
from _fastsmt.phrases.operations cimport (
    MOST_GAPS, Generation, Units, link_words, order_generations, plan_jump, spell_generation,
    start_units
)
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport (
    VocabularyBuilder, add_word, finish_vocabulary, spelling_of, start_vocabulary
)

from _fastsmt.support.errors import InputError


cdef int spell_sentence(Corpus corpus, Py_ssize_t index, vector[Text]* words) except -1 nogil:
    cdef Sentence sentence = sentence_at(&corpus.view, index)
    cdef int32_t position
    words.resize(sentence.length)
    for position in range(sentence.length):
        words[0][position] = spelling_of(&corpus.vocabulary.view, sentence.words[position])
    return 0


cdef class OperationWriter:
    """Takes a corpus's pairs run by run, in order."""

    cdef VocabularyBuilder vocabulary
    cdef vector[int32_t] operations
    cdef vector[int64_t] offsets
    cdef Units units
    cdef vector[Text] source_words, target_words
    cdef vector[uint64_t] covered
    cdef string spelling

    def __cinit__(self):
        cdef bytes name
        start_vocabulary(&self.vocabulary, NULL)
        for name in [b"gap", b"forward", *[b"back %d" % (gap + 1) for gap in range(MOST_GAPS)]]:
            add_word(&self.vocabulary, Text(name, len(name)))
        self.offsets.push_back(0)

    def add(
        self, Corpus source not None, Corpus target not None, Links links not None,
        Py_ssize_t start, Py_ssize_t stop,
    ):
        cdef Py_ssize_t pair
        if not 0 <= start <= stop <= min(len(source), len(target), len(links)):
            raise IndexError("no such pairs")
        with nogil:
            for pair in range(start, stop):
                spell_sentence(source, pair, &self.source_words)
                spell_sentence(target, pair, &self.target_words)
                self.find_units(links_at(&links.view, pair))
                self.write_pair()

    def finish(self):
        return Corpus(
            copy_to_array(self.operations.data(), self.operations.size(), "int32"),
            copy_to_array(self.offsets.data(), self.offsets.size(), "int64"),
            finish_vocabulary(&self.vocabulary),
        )

    cdef int find_units(self, PairLinks pair) except -1 nogil:
        cdef Py_ssize_t index
        start_units(&self.units, self.source_words.size(), self.target_words.size())
        for index in range(pair.count):
            if not (
                0 <= pair.links[index].source < self.units.source_length
                and 0 <= pair.links[index].target < self.units.target_length
            ):
                raise InputError("a link points outside its sentence")
            link_words(&self.units, pair.links[index].source, pair.links[index].target)
        return order_generations(&self.units)

    cdef int write_pair(self) except -1 nogil:
        cdef int32_t at = 0, frontier = 0, count, index
        cdef int32_t[3] jumps
        cdef Generation each
        refill(self.covered, self.units.source_length // 64 + 1, 0)
        for each in self.units.generations:
            if each.source_end > each.source_start:
                count = plan_jump(self.covered.data(), frontier, at, each.source_start, jumps)
                for index in range(count):
                    self.operations.push_back(jumps[index])
                for index in range(each.source_start, each.source_end):
                    self.covered[index >> 6] |= (<uint64_t>1) << (index & 63)
                at, frontier = each.source_end, max(frontier, each.source_end)
            spell_generation(
                &self.spelling, each, self.source_words.data(), self.target_words.data()
            )
            self.operations.push_back(
                add_word(&self.vocabulary, Text(self.spelling.data(), self.spelling.size()))
            )
        self.offsets.push_back(self.operations.size())
        return 0
