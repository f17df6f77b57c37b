"""Sums soft links into a lexicon."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

import numpy as np

from _fastsmt.support.errors import ModelError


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
    """Sums links by pair of classes, in the order in which they are added."""

    cdef object dense, source_totals, target_totals
    cdef double* square            # the data of those three
    cdef double* totals[2]
    cdef int32_t width, source_size
    cdef HashTable index
    cdef vector[Listed] listed

    def __cinit__(self, int32_t source_size, int32_t target_size, int32_t width):
        """The numbers of classes on each side, and the most that the dense square may have."""
        self.source_totals, self.target_totals = np.zeros(source_size), np.zeros(target_size)
        self.source_size, self.width = source_size, min(width, source_size, target_size)
        # The last column is unused, but is part of the saved layout.
        self.dense = np.zeros((self.width, self.width + 1))
        self.square = <double*>array_data(self.dense, "float64")
        self.totals[SOURCE] = <double*>array_data(self.source_totals, "float64")
        self.totals[TARGET] = <double*>array_data(self.target_totals, "float64")
        reset_table(&self.index, source_size + target_size)

    def add_links(self, sides, Py_ssize_t first_pair, soft_links, offsets):
        """Count a chunk's links by whole words. `sides` are the two `SideView`."""
        cdef Corpus source = sides[SOURCE].corpus, target = sides[TARGET].corpus
        cdef const int32_t* source_ranks = <int32_t*>array_data(sides[SOURCE].ranks, "int32")
        cdef const int32_t* target_ranks = <int32_t*>array_data(sides[TARGET].ranks, "int32")
        cdef const SoftLink* links = <const SoftLink*>array_data(soft_links, "uint64")
        cdef const int64_t* starts = <const int64_t*>array_data(offsets, "int64")
        cdef Py_ssize_t count = len(offsets) - 1, pair
        cdef Sentence sources, targets
        cdef int64_t link
        with nogil:
            for pair in range(count):
                sources = sentence_at(&source.view, first_pair + pair)
                targets = sentence_at(&target.view, first_pair + pair)
                for link in range(starts[pair], starts[pair + 1]):
                    self.add(
                        source_ranks[sources.words[links[link].source]],
                        target_ranks[targets.words[links[link].target]],
                        links[link].weight,
                    )

    def add_lexicon(self, Lexicon finer not None, source_classes, target_classes):
        """Count all that a lexicon holds, given the class here of each of its classes."""
        cdef const int32_t* source_class = <const int32_t*>array_data(source_classes, "int32")
        cdef const int32_t* target_class = <const int32_t*>array_data(target_classes, "int32")
        cdef const LexiconView* view = &finer.view
        cdef const int64_t* target_offsets = view.offsets + view.sizes[SOURCE]
        cdef int32_t source, target
        cdef int64_t entry
        cdef float count
        with nogil:
            for source in range(view.width):
                for target in range(view.width):
                    count = view.dense[source * (view.width + 1) + target]
                    if count > 0:
                        self.add(source_class[source], target_class[target], count)
            for source in range(view.sizes[SOURCE]):
                for entry in range(view.offsets[source], view.offsets[source + 1]):
                    target, count = view.partners[entry].other, view.partners[entry].count
                    self.add(source_class[source], target_class[target], count)
            for target in range(view.sizes[TARGET]):
                for entry in range(target_offsets[target], target_offsets[target + 1]):
                    source, count = view.partners[entry].other, view.partners[entry].count
                    self.add(source_class[source], target_class[target], count)

    cdef inline int add(self, int32_t source, int32_t target, float weight) except -1 nogil:
        self.totals[SOURCE][source] += weight
        self.totals[TARGET][target] += weight
        if max(source, target) < self.width:
            self.square[source * (self.width + 1) + target] += weight
            return 0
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
