"""Sums soft links into a lexicon."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

import numpy as np

from _fastsmt.support.errors import ModelError

cdef enum:
    WIDEST_SQUARE = 768


cdef class Lexicon:
    """Link counts by pair of classes, in arrays that can be saved."""

    def __cinit__(self, dict arrays not None):
        self.arrays = arrays
        dense, offsets, partners = arrays["dense"], arrays["offsets"], arrays["partners"]
        sources, targets = len(arrays["source_totals"]), len(arrays["target_totals"])
        self.view.sizes = [sources, targets]
        self.view.width = len(dense)
        self.view.dense = <const float*>array_data(dense, "float32")
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        self.view.partners = <const Partner*>array_data(partners, "int32")
        self.view.totals[SOURCE] = <const float*>array_data(arrays["source_totals"], "float32")
        self.view.totals[TARGET] = <const float*>array_data(arrays["target_totals"], "float32")
        if not (
            dense.shape == (len(dense), len(dense) + 1) and self.view.width <= min(sources, targets)
            and offsets.shape == (sources + targets + 1,) and offsets[0] == 0
            and partners.shape == (offsets[sources + targets], 2) and (np.diff(offsets) >= 0).all()
            and (partners[: offsets[sources], 0].view(np.uint32) < targets).all()
            and (partners[offsets[sources] :, 0].view(np.uint32) < sources).all()
        ):
            raise ModelError("an aligner's lexicon is damaged")

    def __reduce__(self):
        return Lexicon, (self.arrays,)


cdef struct Listed:
    int64_t owner                  # a source class, or a target class after all of those
    Partner partner


cdef class LexiconCounter:
    """Takes a corpus's soft links chunk by chunk, in order."""

    cdef Corpus source, target
    cdef object source_classes, target_classes, dense, source_totals, target_totals
    cdef int32_t width, source_size
    cdef HashTable index
    cdef vector[Listed] listed

    def __cinit__(
        self, Corpus source not None, Corpus target not None, source_classes, target_classes
    ):
        """The classes are those of each word of the two vocabularies."""
        self.source, self.target = source, target
        self.source_classes, self.target_classes = source_classes, target_classes
        self.source_totals = np.zeros(source_classes.max(initial=-1) + 1, np.float64)
        self.target_totals = np.zeros(target_classes.max(initial=-1) + 1, np.float64)
        self.source_size = len(self.source_totals)
        self.width = min(WIDEST_SQUARE, self.source_size, len(self.target_totals))
        self.width = min(self.width, int(len(source.words) ** 0.5) // 2)
        # The last column stays 0, and stands for every class beyond the square.
        self.dense = np.zeros((self.width, self.width + 1), np.float64)
        reset_table(&self.index, len(source.words) // 8)

    def add(self, Py_ssize_t first_pair, soft_links, offsets):
        cdef const SoftLink* links = <const SoftLink*>array_data(soft_links, "uint64")
        cdef const int64_t* starts = <const int64_t*>array_data(offsets, "int64")
        cdef const int32_t* source_class = <const int32_t*>array_data(self.source_classes, "int32")
        cdef const int32_t* target_class = <const int32_t*>array_data(self.target_classes, "int32")
        cdef double* dense = <double*>array_data(self.dense, "float64")
        cdef double* source_totals = <double*>array_data(self.source_totals, "float64")
        cdef double* target_totals = <double*>array_data(self.target_totals, "float64")
        cdef Py_ssize_t count = len(offsets) - 1, pair
        cdef Sentence sources, targets
        cdef int32_t source, target
        cdef int64_t link
        with nogil:
            for pair in range(count):
                sources = sentence_at(&self.source.view, first_pair + pair)
                targets = sentence_at(&self.target.view, first_pair + pair)
                for link in range(starts[pair], starts[pair + 1]):
                    source = source_class[sources.words[links[link].source]]
                    target = target_class[targets.words[links[link].target]]
                    source_totals[source] += links[link].weight
                    target_totals[target] += links[link].weight
                    if max(source, target) < self.width:
                        dense[source * (self.width + 1) + target] += links[link].weight
                    else:
                        self.add_listed(source, target, links[link].weight)

    cdef inline int add_listed(self, int32_t source, int32_t target, float weight) except -1 nogil:
        cdef size_t entry = find_or_add(&self.index, pack_pair(source, target), self.listed.size())
        if entry == self.listed.size():
            self.listed.push_back(Listed(
                source if source >= target else <int64_t>self.source_size + target,
                Partner(min(source, target), 0),
            ))
        self.listed[entry].partner.count += weight
        return 0

    def finish(self):
        offsets = np.zeros(self.source_size + len(self.target_totals) + 1, np.int64)
        partners = np.empty((self.listed.size(), 2), np.int32)
        cdef int64_t* starts = <int64_t*>array_data(offsets, "int64")
        cdef Partner* placed = <Partner*>array_data(partners, "int32")
        cdef Py_ssize_t owners = len(offsets) - 1, index
        with nogil:
            for index in range(<Py_ssize_t>self.listed.size()):
                starts[self.listed[index].owner] += 1
            for index in range(owners):
                starts[index + 1] += starts[index]
            for index in range(<Py_ssize_t>self.listed.size()):
                starts[self.listed[index].owner] -= 1
                placed[starts[self.listed[index].owner]] = self.listed[index].partner
        return Lexicon({
            "dense": self.dense.astype(np.float32),
            "offsets": offsets,
            "partners": partners,
            "source_totals": self.source_totals.astype(np.float32),
            "target_totals": self.target_totals.astype(np.float32),
        })
