"""Two alignment HMMs, one for each direction, that share their counts (Liang et al. 2006).

Translation probabilities are Dirichlet-smoothed from whole words back to ever shorter prefixes, and
words that are spelled alike start with a count. They are kept as ratios to the generated word's own
probability. In training, each pair is judged on the counts of all other pairs, as in a collapsed
sampler, so that rare words cannot explain their neighbours by their own say-so.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.alignment.forward_backward cimport JUMPS, Trellis, forward_backward, size_trellis
from _fastsmt.alignment.lexicon cimport (
    SOURCE, TARGET, Lexicon, LexiconView, Side, SoftLink, enter_sentence, read_counts
)
from _fastsmt.alignment.links cimport LinksBuilder, add_link, end_pair, finish_links
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport count_bits
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.vectors cimport vectorized
from _fastsmt.text.corpus cimport Corpus, CorpusView, Sentence, sentence_at

import numpy as np

cdef float LIGHTEST_LINK = 0.005   # lighter ones are dropped, which keeps the counts sparse
cdef float RARE = 100              # occurrences


cdef struct Settings:              # see HmmSettings
    float prior, spelling_weight, least_likeness, empty_weight, empty_prior, threshold


cdef struct Level:                 # prefixes of one length, or whole words
    const LexiconView* lexicon
    const int32_t* classes[2]      # by word
    float links                    # in all


cdef struct Spelling:              # a set of hashed letter pairs
    uint64_t low, high


cdef struct Words:                 # one side, by word id
    const CorpusView* corpus
    const Spelling* spellings
    const float* occurrences       # in training
    float unlinked_share           # of all its words
    const float* jumps             # of the HMM that generates this side


cdef struct Scratch:
    Sentence sentences[2]
    const SoftLink* own            # the pair's links in the last pass
    Py_ssize_t own_count
    double* jump_counts            # to add to; or NULL
    vector[Side] sides             # two for each level
    vector[float] counts           # source by target, as are the ratios
    vector[float] ratios[2]        # of generating that side's word from the other's
    vector[float] rarities[2]      # by position: 1 / p(word)
    vector[float] shares[2]        # by position: 1 / (links + prior)
    Trellis trellises[2]           # by the side generated


@cython.final
cdef class Agreement:
    """One pass over a corpus with fixed parameters. Any number of threads may share it."""

    cdef Settings settings
    cdef vector[Level] levels      # from the shortest prefixes to whole words
    cdef Words[2] words
    cdef tuple arguments           # which own what the pointers lead to

    def __cinit__(self, settings, lexicons, sides):
        """`sides` are the source's and the target's `SideView`."""
        cdef Lexicon lexicon
        cdef Level level
        self.settings = settings
        self.arguments = settings, list(lexicons), list(sides)
        for number, lexicon in enumerate(lexicons):
            level.lexicon = &lexicon.view
            level.links = max(1, lexicon.arrays["source_totals"].sum(dtype=np.float64))
            for which, side in enumerate(sides):
                level.classes[which] = <const int32_t*>array_data(side.classes[number], "int32")
            self.levels.push_back(level)
        for which, side in enumerate(sides):
            self.words[which] = Words(
                &(<Corpus?>side.corpus).view,
                <const Spelling*>array_data(side.spellings, "uint64"),
                <const float*>array_data(side.occurrences, "float32"),
                max(0.1, 1 - level.links / max(1, side.training_words)),
                <const float*>array_data(side.jumps, "float32"),
            )

    def __reduce__(self):
        return Agreement, self.arguments

    def expect(self, Py_ssize_t start, own_links, own_offsets, Py_ssize_t jump_sample):
        """New soft links for the pairs that have these; and one in `jump_sample` pairs' jumps."""
        cdef const SoftLink* own = <const SoftLink*>array_data(own_links, "uint64")
        cdef const int64_t* starts = <const int64_t*>array_data(own_offsets, "int64")
        jump_counts = np.zeros((2, 2, JUMPS))
        cdef double* jumps = <double*>array_data(jump_counts, "float64")
        cdef Py_ssize_t count = len(own_offsets) - 1, pair
        cdef vector[SoftLink] links
        cdef vector[int64_t] offsets
        cdef Scratch scratch
        with nogil:
            offsets.push_back(0)
            for pair in range(count):
                scratch.own, scratch.own_count = own + starts[pair], starts[pair + 1] - starts[pair]
                scratch.jump_counts = jumps if (start + pair) % jump_sample == 0 else NULL
                if vectorized(infer_pair, <void*>self, &scratch, start + pair, 1):
                    add_soft_links(&scratch, &links)
                offsets.push_back(links.size())
        return (
            copy_to_array(links.data(), links.size(), "uint64"),
            copy_to_array(offsets.data(), offsets.size(), "int64"),
            jump_counts,
        )

    def link(self, Py_ssize_t start, Py_ssize_t stop):
        """Each target word's best link, each source word's, the agreed links, and pair scores."""
        cdef LinksBuilder[3] links
        cdef vector[double] scores
        cdef Scratch scratch
        cdef Py_ssize_t pair
        cdef int which
        scratch.own = NULL
        scratch.own_count = 0
        scratch.jump_counts = NULL
        with nogil:
            for pair in range(start, stop):
                scores.push_back(0)
                if vectorized(infer_pair, <void*>self, &scratch, pair, 0):
                    add_best_links(&scratch, TARGET, &links[0])
                    add_best_links(&scratch, SOURCE, &links[1])
                    add_agreed_links(&scratch, self.settings.threshold, &links[2])
                    scores[pair - start] = pair_score(&scratch)
                for which in range(3):
                    end_pair(&links[which])
        return (
            finish_links(&links[0]), finish_links(&links[1]), finish_links(&links[2]),
            copy_to_array(scores.data(), scores.size(), "float64"),
        )

    cdef int weigh_pair(self, Scratch* scratch, Py_ssize_t pair, int counted) except -1 nogil:
        """Set up both trellises; return False if a side is empty. `counted` is 1 in training."""
        cdef size_t level
        cdef int which
        for which in range(2):
            scratch.sentences[which] = sentence_at(self.words[which].corpus, pair)
        cdef size_t cells = scratch.sentences[SOURCE].length * scratch.sentences[TARGET].length
        if cells == 0:
            return False
        scratch.sides.resize(2 * self.levels.size())
        scratch.counts.resize(cells)
        for level in range(self.levels.size()):
            for which in range(2):
                enter_sentence(
                    &scratch.sides[2 * level + which], scratch.sentences[which].words,
                    scratch.sentences[which].length, self.levels[level].classes[which],
                    self.levels[level].lexicon, which,
                )
        for which in range(2):
            refill(scratch.ratios[which], cells, 1)
        for level in range(self.levels.size()):
            read_counts(
                self.levels[level].lexicon, &scratch.sides[2 * level], scratch.own,
                scratch.own_count, scratch.counts.data(),
            )
            if level + 1 == self.levels.size():
                self.count_likeness(scratch)
            self.smooth(scratch, level, self.settings.prior)
        for which in range(2):
            self.fill_trellis(scratch, which, counted)
        return True

    cdef int smooth(self, Scratch* scratch, size_t level, float prior) except -1 nogil:
        """Take the ratios so far as the prior for this level's counts."""
        cdef int32_t rows = scratch.sentences[SOURCE].length, row, index
        cdef int32_t columns = scratch.sentences[TARGET].length
        cdef const float* totals
        cdef int which
        for which in range(2):
            totals = scratch.sides[2 * level + which].totals.data()
            scratch.rarities[which].resize(scratch.sentences[which].length)
            scratch.shares[which].resize(scratch.sentences[which].length)
            for index in range(scratch.sentences[which].length):
                scratch.rarities[which][index] = self.levels[level].links / (totals[index] + 1)
                scratch.shares[which][index] = 1 / (totals[index] + prior)
        for row in range(rows):
            index = row * columns
            mix_row(
                &scratch.ratios[TARGET][index], &scratch.counts[index], columns, prior,
                scratch.rarities[TARGET].data(), 1, &scratch.shares[SOURCE][row], 0,
            )
            mix_row(
                &scratch.ratios[SOURCE][index], &scratch.counts[index], columns, prior,
                &scratch.rarities[SOURCE][row], 0, scratch.shares[TARGET].data(), 1,
            )
        return 0

    cdef void count_likeness(self, Scratch* scratch) noexcept nogil:
        """Add to the counts of rare words that are spelled alike; the rest have evidence enough."""
        cdef Sentence source = scratch.sentences[SOURCE], target = scratch.sentences[TARGET]
        cdef const Spelling* spellings = self.words[TARGET].spellings
        cdef float least = self.settings.least_likeness, excess
        cdef const Spelling* spelling
        cdef float* counts
        cdef int32_t row, column
        for row in range(source.length):
            if self.words[SOURCE].occurrences[source.words[row]] > RARE:
                continue
            spelling = &self.words[SOURCE].spellings[source.words[row]]
            counts = &scratch.counts[row * target.length]
            for column in range(target.length):
                excess = likeness(spelling, &spellings[target.words[column]]) - least
                if excess > 0:
                    excess /= 1 - least
                    counts[column] += self.settings.spelling_weight * excess * excess

    cdef int fill_trellis(self, Scratch* scratch, int which, int counted) except -1 nogil:
        cdef Trellis* trellis = &scratch.trellises[which]
        cdef Sentence generated = scratch.sentences[which]
        cdef const float* links = scratch.sides[scratch.sides.size() - 2 + which].totals.data()
        cdef const float* ratios = scratch.ratios[which].data()
        cdef int32_t columns = scratch.sentences[TARGET].length, word, index
        cdef int32_t word_step = columns if which == SOURCE else 1
        cdef int32_t given_step = 1 if which == SOURCE else columns
        cdef float usual = self.words[which].unlinked_share, seen, unlinked
        cdef float prior = self.settings.empty_prior
        cdef float* emissions
        size_trellis(trellis, scratch.sentences[1 - which].length, generated.length)
        for word in range(generated.length):
            emissions = &trellis.emissions[word * trellis.stride]
            for index in range(trellis.given):
                emissions[index] = ratios[word * word_step + index * given_step]
            seen = max(self.words[which].occurrences[generated.words[word]] - counted, <float>0)
            unlinked = (max(seen - links[word], <float>0) + prior * usual) / (seen + prior)
            trellis.empty[word] = self.settings.empty_weight * unlinked / usual
        return 0


cdef int infer_pair(
    void* agreement, Scratch* scratch, Py_ssize_t pair, int counted
) except -1 nogil:
    """Fill in both trellises' posteriors; return False if a side is empty."""
    cdef int which
    if not (<Agreement>agreement).weigh_pair(scratch, pair, counted):
        return False
    for which in range(2):
        forward_backward(
            &scratch.trellises[which], (<Agreement>agreement).words[which].jumps,
            scratch.jump_counts + which * 2 * JUMPS if scratch.jump_counts != NULL else NULL,
        )
    return True


cdef inline float likeness(const Spelling* one, const Spelling* other) noexcept nogil:
    """The Dice coefficient of two words' letter pairs."""
    cdef int shared = count_bits(one.low & other.low) + count_bits(one.high & other.high)
    if shared < 2:
        return 0
    cdef int either = count_bits(one.low | other.low) + count_bits(one.high | other.high)
    return <float>(2 * shared) / (shared + either)


cdef inline void mix_row(
    float* ratios, const float* counts, int32_t size, float prior,
    const float* rarities, int rarity_step, const float* shares, int share_step,
) noexcept nogil:
    cdef int32_t index
    for index in range(size):
        ratios[index] = shares[index * share_step] * (
            counts[index] * rarities[index * rarity_step] + prior * ratios[index]
        )


cdef inline float posterior(
    Scratch* scratch, int which, int32_t word, int32_t given
) noexcept nogil:
    cdef Trellis* trellis = &scratch.trellises[which]
    return trellis.posteriors[word * trellis.stride + given]


cdef int add_soft_links(Scratch* scratch, vector[SoftLink]* links) except -1 nogil:
    """A link counts by the product of its two posteriors, so only where the HMMs agree."""
    cdef int32_t source, target
    cdef float weight
    for source in range(scratch.sentences[SOURCE].length):
        for target in range(scratch.sentences[TARGET].length):
            weight = posterior(scratch, SOURCE, source, target)
            weight *= posterior(scratch, TARGET, target, source)
            if weight > LIGHTEST_LINK:
                links.push_back(SoftLink(source, target, weight))
    return 0


cdef int add_agreed_links(Scratch* scratch, float threshold, LinksBuilder* links) except -1 nogil:
    cdef int32_t source, target
    cdef float both
    for source in range(scratch.sentences[SOURCE].length):
        for target in range(scratch.sentences[TARGET].length):
            both = posterior(scratch, SOURCE, source, target)
            both += posterior(scratch, TARGET, target, source)
            if both > 2 * threshold:
                add_link(links, source, target)
    return 0


cdef int add_best_links(Scratch* scratch, int which, LinksBuilder* links) except -1 nogil:
    """Link each word of one side to its likeliest partner, unless having none is likelier."""
    cdef int32_t word, given, best
    cdef float linked
    for word in range(scratch.sentences[which].length):
        best, linked = 0, 0
        for given in range(scratch.sentences[1 - which].length):
            linked += posterior(scratch, which, word, given)
            if posterior(scratch, which, word, given) > posterior(scratch, which, word, best):
                best = given
        if posterior(scratch, which, word, best) > 1 - linked:
            add_link(links, word if which == SOURCE else best, best if which == SOURCE else word)
    return 0


cdef double pair_score(Scratch* scratch) noexcept nogil:
    """How much likelier a word is given the other side than alone: the mean natural logarithm."""
    cdef double total = 0
    cdef int32_t word
    cdef int which
    for which in range(2):
        for word in range(scratch.sentences[which].length):
            total -= log(scratch.trellises[which].scales[word])
    return total / (scratch.sentences[SOURCE].length + scratch.sentences[TARGET].length)
