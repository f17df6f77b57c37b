"""Two alignment HMMs, one for each direction, that share their counts (Liang et al. 2006).

Translation probabilities are Dirichlet-smoothed from whole words back to ever shorter prefixes, and
words that are spelled alike start with a count. They are kept as ratios to the generated word's own
probability. In training, each pair is judged on the counts of all other pairs, as in a collapsed
sampler, so that rare words cannot explain their neighbours by their own say-so.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset
from libcpp.vector cimport vector

from _fastsmt.alignment.forward_backward cimport (
    JUMPS, Trellis, forward_backward, log_likelihood, size_trellis
)
from _fastsmt.support.lanes cimport (
    LANES, Lanes, lanes_above, load, padded, repeat, store, transpose
)
from _fastsmt.alignment.lexicon cimport (
    SOURCE, TARGET, Lexicon, LexiconView, Side, SoftLink, enter_sentence, less, read_counts
)
from _fastsmt.alignment.links cimport LinksBuilder, add_link, end_pair, finish_links
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport count_bits, lowest_bit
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
    int counted                    # 1 in training, where the lexicons count the pair itself
    double* jump_counts            # to add to; or NULL
    vector[Side] sides             # two for each level
    vector[float] count_storage
    float* counts                  # source by target, in that storage: see `read_counts`
    int32_t count_step             # from one of its rows to the next
    vector[float] mirror           # the target's emissions or posteriors, laid out as the source's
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
        scratch.counted = 1
        with nogil:
            offsets.push_back(0)
            for pair in range(count):
                scratch.own, scratch.own_count = own + starts[pair], starts[pair + 1] - starts[pair]
                scratch.jump_counts = jumps if (start + pair) % jump_sample == 0 else NULL
                if vectorized(infer_pair, <void*>self, &scratch, start + pair):
                    add_soft_links(&scratch, &links)
                offsets.push_back(links.size())
        return (
            copy_to_array(links.data(), links.size(), "uint64"),
            copy_to_array(offsets.data(), offsets.size(), "int64"),
            jump_counts,
        )

    def judge(self, Py_ssize_t start, own_links, own_offsets):
        """For the pairs that have these links, and by the other pairs' counts, each side's score.

        That is the mean logarithm of how much likelier its words are given the other side.
        """
        cdef const SoftLink* own = <const SoftLink*>array_data(own_links, "uint64")
        cdef const int64_t* starts = <const int64_t*>array_data(own_offsets, "int64")
        cdef Py_ssize_t count = len(own_offsets) - 1, pair
        scores = np.zeros((count, 2))
        cdef double* rows = <double*>array_data(scores, "float64")
        cdef Scratch scratch
        cdef int which
        scratch.counted = 1
        scratch.jump_counts = NULL
        with nogil:
            for pair in range(count):
                scratch.own, scratch.own_count = own + starts[pair], starts[pair + 1] - starts[pair]
                if vectorized(infer_pair, <void*>self, &scratch, start + pair):
                    for which in range(2):
                        rows[2 * pair + which] = (
                            log_likelihood(&scratch.trellises[which])
                            / scratch.sentences[which].length
                        )
        return scores

    def link(self, Py_ssize_t start, Py_ssize_t stop, bint directions):
        """Each target word's best link, each source word's, the agreed links, and pair scores.

        Without `directions`, the first two are left empty.
        """
        cdef LinksBuilder[3] links
        cdef vector[double] scores
        cdef Scratch scratch
        cdef Py_ssize_t pair
        cdef int which
        scratch.own = NULL
        scratch.own_count = scratch.counted = 0
        scratch.jump_counts = NULL
        with nogil:
            for pair in range(start, stop):
                scores.push_back(0)
                if vectorized(infer_pair, <void*>self, &scratch, pair):
                    if directions:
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

    cdef int enter_pair(self, Scratch* scratch) except -1 nogil:
        """Look up the words' classes, and make room for the pair."""
        cdef const Sentence* sentences = scratch.sentences
        cdef size_t level
        cdef int which
        scratch.sides.resize(2 * self.levels.size())
        for which in range(2):
            for level in range(self.levels.size()):
                enter_sentence(
                    &scratch.sides[2 * level + which], sentences[which].words,
                    sentences[which].length, self.levels[level].classes[which],
                    self.levels[level].lexicon, which,
                )
            size_trellis(
                &scratch.trellises[which], sentences[1 - which].length, sentences[which].length,
                self.words[which].jumps,
            )
            scratch.rarities[which].resize(padded(sentences[which].length))
            scratch.shares[which].resize(padded(sentences[which].length))
        scratch.mirror.resize(scratch.trellises[SOURCE].emissions.size())
        scratch.count_step = padded(sentences[TARGET].length) + LANES
        scratch.count_storage.resize((sentences[SOURCE].length + 1) * scratch.count_step)
        scratch.counts = scratch.count_storage.data() + scratch.count_step
        return 0

    cdef void weigh_pair(self, Scratch* scratch) noexcept nogil:
        """Fill in the emissions of both trellises."""
        cdef size_t level
        cdef int which
        for level in range(self.levels.size()):
            read_counts(
                self.levels[level].lexicon, &scratch.sides[2 * level], scratch.own,
                scratch.own_count, scratch.counts, scratch.count_step,
            )
            if level + 1 == self.levels.size():
                self.count_likeness(scratch)
            for which in range(2):
                self.weigh_words(scratch, level, which)
            smooth(scratch, self.settings.prior, level == 0)
        transpose(
            scratch.mirror.data(), scratch.trellises[TARGET].stride,
            scratch.trellises[SOURCE].stride, scratch.trellises[TARGET].emissions.data(),
        )
        for which in range(2):
            self.weigh_empty_words(scratch, which)

    cdef void weigh_words(self, Scratch* scratch, size_t level, int which) noexcept nogil:
        cdef const float* totals = scratch.sides[2 * level + which].totals.data()
        cdef float* rarities = scratch.rarities[which].data()
        cdef float* shares = scratch.shares[which].data()
        cdef float links = self.levels[level].links, prior = self.settings.prior
        cdef int32_t index
        for index in range(padded(scratch.sentences[which].length)):
            rarities[index] = links / (totals[index] + <float>1)
            shares[index] = <float>1 / (totals[index] + prior)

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
            counts = scratch.counts + row * scratch.count_step
            for column in range(target.length):
                excess = likeness(spelling, &spellings[target.words[column]]) - least
                if excess > 0:
                    excess /= 1 - least
                    counts[column] += self.settings.spelling_weight * excess * excess

    cdef void weigh_empty_words(self, Scratch* scratch, int which) noexcept nogil:
        cdef Sentence generated = scratch.sentences[which]
        cdef const float* links = scratch.sides[scratch.sides.size() - 2 + which].totals.data()
        cdef const float* occurrences = self.words[which].occurrences
        cdef float usual = self.words[which].unlinked_share, seen, unlinked
        cdef float prior = self.settings.empty_prior, weight = self.settings.empty_weight / usual
        cdef int32_t word
        for word in range(generated.length):
            seen = less(occurrences[generated.words[word]], scratch.counted)
            unlinked = (less(seen, links[word]) + prior * usual) / (seen + prior)
            scratch.trellises[which].empty[word] = weight * unlinked


cdef int infer_pair(void* agreement, Scratch* scratch, Py_ssize_t pair) except -1 nogil:
    """Fill in both trellises' posteriors and the mirror; return False if a side is empty."""
    cdef int which
    for which in range(2):
        scratch.sentences[which] = sentence_at((<Agreement>agreement).words[which].corpus, pair)
        if scratch.sentences[which].length == 0:
            return False
    (<Agreement>agreement).enter_pair(scratch)
    (<Agreement>agreement).weigh_pair(scratch)
    forward_backward(scratch.trellises, scratch.jump_counts)
    transpose(
        scratch.trellises[TARGET].posteriors.data(), scratch.trellises[SOURCE].stride,
        scratch.trellises[TARGET].stride, scratch.mirror.data(),
    )
    return True


cdef inline float likeness(const Spelling* one, const Spelling* other) noexcept nogil:
    """The Dice coefficient of two words' letter pairs."""
    cdef int shared = count_bits(one.low & other.low) + count_bits(one.high & other.high)
    if shared < 2:
        return 0
    cdef int either = count_bits(one.low | other.low) + count_bits(one.high | other.high)
    return <float>(2 * shared) / (shared + either)


cdef inline void smooth(Scratch* scratch, float weight, bint first) noexcept nogil:
    """Take the ratios so far, which are all 1 at `first`, as the prior for a level's counts."""
    cdef int32_t stride = scratch.trellises[SOURCE].stride, row, block, column
    cdef const float* target_rarities = scratch.rarities[TARGET].data()
    cdef const float* target_shares = scratch.shares[TARGET].data()
    cdef const float* counts = scratch.counts
    cdef float* of_source = scratch.trellises[SOURCE].emissions.data()
    cdef float* of_target = scratch.mirror.data()
    cdef Lanes prior = repeat(weight), source_prior = prior, target_prior = prior
    cdef Lanes source_rarity, source_share, count
    for row in range(scratch.sentences[SOURCE].length):
        source_rarity = repeat(scratch.rarities[SOURCE][row])
        source_share = repeat(scratch.shares[SOURCE][row])
        for block in range(stride // LANES):
            column = block * LANES
            if not first:
                source_prior = prior * load(of_source + column)
                target_prior = prior * load(of_target + column)
            count = load(counts + column)
            store(
                of_source + column,
                load(target_shares + column) * (count * source_rarity + source_prior),
            )
            store(
                of_target + column,
                source_share * (count * load(target_rarities + column) + target_prior),
            )
        counts += scratch.count_step
        of_source += stride
        of_target += stride
    # What an earlier pair left in the rows of padding might not be finite.
    row = padded(scratch.sentences[SOURCE].length) - scratch.sentences[SOURCE].length
    memset(of_target, 0, row * stride * sizeof(float))


cdef inline float posterior(
    Scratch* scratch, int which, int32_t word, int32_t given
) noexcept nogil:
    cdef Trellis* trellis = &scratch.trellises[which]
    return trellis.posteriors[word * trellis.stride + given]


cdef inline int32_t cell_count(Scratch* scratch) noexcept nogil:
    return scratch.sentences[SOURCE].length * scratch.trellises[SOURCE].stride


cdef inline uint64_t cells_above(Scratch* scratch, int32_t start, float least) noexcept nogil:
    """A bit for each of the mirror's 64 cells from `start`, set if it is above `least`."""
    cdef uint64_t bits = 0
    cdef const float* cells = &scratch.mirror[start]
    cdef int32_t block
    for block in range(min(64, cell_count(scratch) - start) // LANES):
        bits |= <uint64_t>lanes_above(cells + block * LANES, least) << (block * LANES)
    return bits


cdef int add_soft_links(Scratch* scratch, vector[SoftLink]* links) except -1 nogil:
    """A link counts by the product of its two posteriors, so only where the HMMs agree."""
    cdef const float* of_source = scratch.trellises[SOURCE].posteriors.data()
    cdef float* both = scratch.mirror.data()
    cdef int32_t stride = scratch.trellises[SOURCE].stride, start, cell
    cdef uint64_t bits
    for cell in range(cell_count(scratch)):
        both[cell] *= of_source[cell]
    for start in range(0, cell_count(scratch), 64):
        bits = cells_above(scratch, start, LIGHTEST_LINK)
        while bits:
            cell = start + lowest_bit(bits)
            links.push_back(SoftLink(cell // stride, cell % stride, both[cell]))
            bits &= bits - 1
    return 0


cdef int add_agreed_links(Scratch* scratch, float threshold, LinksBuilder* links) except -1 nogil:
    cdef const float* of_source = scratch.trellises[SOURCE].posteriors.data()
    cdef float* both = scratch.mirror.data()
    cdef int32_t stride = scratch.trellises[SOURCE].stride, start, cell
    cdef uint64_t bits
    for cell in range(cell_count(scratch)):
        both[cell] += of_source[cell]
    for start in range(0, cell_count(scratch), 64):
        bits = cells_above(scratch, start, 2 * threshold)
        while bits:
            cell = start + lowest_bit(bits)
            if cell % stride < scratch.sentences[TARGET].length:   # not in the padding
                add_link(links, cell // stride, cell % stride)
            bits &= bits - 1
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
    cdef double total = log_likelihood(&scratch.trellises[SOURCE])
    total += log_likelihood(&scratch.trellises[TARGET])
    return total / (scratch.sentences[SOURCE].length + scratch.sentences[TARGET].length)
