"""Collects the options for a sentence. Each phrase's are weighed, cut and ranked once."""

from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock
)
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport pop_heap, push_heap, stable_sort

from _fastsmt.decoding.ordering cimport best_first, index_in, score_in, sort_keys
from _fastsmt.decoding.scoring cimport (
    NO_REORDERING, UNCACHED, UNKNOWN_WORD, Candidate, Constraints, Feature, Input, Option,
    OptionSource, Phrase, Scoring, SparseFeature, add_values_alone
)
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.decoding.signatures cimport signature_of
from _fastsmt.phrases.table cimport ORIENTATIONS, REORDERING_SCORES, Pair, link_cells
from _fastsmt.support.arena cimport allocate, reset_arena
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport ABSENT, find_or_add, find_value, reset_table
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport add_word

cdef uint32_t ONE_LINK = 1
cdef size_t SHORTLIST = 2          # pairs on a shortlist, for each that is kept


cdef class OptionCache:
    """Finished option lists for one Scorer, shared by its threads. Nothing in it ever changes."""

    def __cinit__(self):
        reset_table(&self.lists, 1024)
        reset_arena(&self.arena)
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    @property
    def size(self):
        """The bytes in use."""
        return 8 * self.arena.used_cells

    cdef const OptionList* find(self, uint64_t key) noexcept nogil:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        cdef int64_t address = find_value(&self.lists, key)
        PyThread_release_lock(self.lock)
        return <const OptionList*><uintptr_t>(0 if address == ABSENT else address)

    cdef void* reserve(self, size_t size) except NULL nogil:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            return allocate(&self.arena, size)
        finally:
            PyThread_release_lock(self.lock)

    cdef int publish(self, uint64_t key, const OptionList* options) except -1 nogil:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            find_or_add(&self.lists, key, <int64_t><uintptr_t>options)
            return 0
        finally:
            PyThread_release_lock(self.lock)


cdef struct Job:                   # the phrase whose pairs are in `lattice.pairs`
    Lattice* lattice
    Input* sentence
    Scoring* scoring
    int32_t source_length
    int32_t origin
    int32_t score_count


cdef inline float score_alone(Job* job, const Candidate* candidate) except? -1 nogil:
    cdef float* values = job.lattice.values.data()
    cdef const float* weights = job.scoring.weights.data()
    cdef float score = 0
    cdef size_t column
    add_values_alone(job.scoring, candidate, values)
    for column in range(job.scoring.weights.size()):
        score += weights[column] * values[column]
        values[column] = 0
    if job.scoring.sparse != NULL:
        (<SparseFeature>job.scoring.sparse).name_events(candidate, job.sentence)
        score += (<SparseFeature>job.scoring.sparse).weigh_events(job.sentence)
    return score


cdef inline int prepare_option(
    Job* job, Option* option, size_t features, float floor, float* total
) except -1 nogil:
    """Sum the estimates of the first `features` in context, unless they fall below `floor`."""
    cdef float estimate
    cdef size_t index
    total[0] = option.later = 0
    for index in range(features):
        estimate = 0
        (<Feature>job.scoring.in_context[index]).prepare(
            option, job.sentence, floor - total[0], &estimate
        )
        total[0] += estimate
        option.later += estimate if index > 0 else 0
        if total[0] < floor:
            break
    return 0


cdef inline float context_gain(Job* job, const Option* option) noexcept nogil:
    """Only the first feature's: counting all tries far more extensions, for next to no gain."""
    if job.scoring.in_context.empty():
        return 0
    return (<Feature>job.scoring.in_context[0]).context_gain(option)


cdef int keep_best_pairs(Job* job, size_t limit, size_t features) except -1 nogil:
    """Keep the `limit` best pairs, by their scores alone and the first `features`' estimates."""
    cdef Lattice* lattice = job.lattice
    cdef size_t index
    cdef float floor = -INFINITY, score, estimate
    if not 0 < limit < lattice.pairs.size():
        return 0
    lattice.trial.resize(job.scoring.option_size // 8)
    cdef Option* option = <Option*>lattice.trial.data()
    lattice.keys.clear()           # a heap, with the worst pair kept on top
    for index in range(lattice.pairs.size()):
        option.candidate = Candidate(lattice.pairs[index], job.source_length, job.origin)
        score = score_alone(job, &option.candidate)
        if score < floor:
            continue
        prepare_option(job, option, features, floor - score, &estimate)
        score += estimate
        if score < floor:
            continue
        lattice.keys.push_back(best_first(score, index))
        push_heap(lattice.keys.begin(), lattice.keys.end())
        if lattice.keys.size() > limit:
            pop_heap(lattice.keys.begin(), lattice.keys.end())
            lattice.keys.pop_back()
            if job.scoring.context_only_costs:
                floor = score_in(lattice.keys[0])
    for index in range(limit):
        lattice.keys[index] = index_in(lattice.keys[index])
    sort_keys(lattice.keys.data(), limit)
    for index in range(limit):
        lattice.pairs[index] = lattice.pairs[lattice.keys[index]]
    lattice.pairs.resize(limit)
    return 0


cdef inline size_t list_size(Job* job) noexcept nogil:
    cdef size_t each = job.scoring.option_size + ORIENTATIONS * ORIENTATIONS * sizeof(Ranked)
    cdef size_t cells = 0, index
    cdef int32_t length
    for index in range(job.lattice.pairs.size()):
        length = job.lattice.pairs[index].target_length
        cells += length + link_cells(job.source_length, length)
        cells += job.score_count + REORDERING_SCORES
    return sizeof(OptionList) + job.lattice.pairs.size() * each + 4 * cells


cdef inline const void* copy_cells(const void* cells, int32_t count, char** free) noexcept nogil:
    free[0] += 4 * count
    return memcpy(free[0] - 4 * count, cells, 4 * count) if count else free[0]


cdef inline void keep_pair(Job* job, Pair* pair, char** free) noexcept nogil:
    """Copy what the pair points to, since a source may reuse that memory."""
    cdef int32_t links = link_cells(job.source_length, pair.target_length)
    pair.target = <const int32_t*>copy_cells(pair.target, pair.target_length, free)
    pair.scores = <const float*>copy_cells(pair.scores, job.score_count, free)
    pair.reordering = <const float*>copy_cells(pair.reordering, REORDERING_SCORES, free)
    pair.links = <const uint32_t*>copy_cells(pair.links, links, free)


cdef void update_estimates(OptionList* options, const Option* option, float context) noexcept nogil:
    cdef int entry, exit
    cdef float score
    for entry in range(ORIENTATIONS):
        for exit in range(ORIENTATIONS + 1):
            score = option.entry[entry] + context + (option.exit[exit] if exit != NO_EXIT else 0)
            if option == option_at(options, 0) or score > options.estimate[entry][exit]:
                options.estimate[entry][exit] = score


cdef void rank_options(Job* job, OptionList* options, int entry, int exit) noexcept nogil:
    cdef Ranked* ranking = <Ranked*>ranking_of(options, entry, exit)
    cdef uint64_t* keys = job.lattice.keys.data()
    cdef const Option* option
    cdef int32_t index
    for index in range(options.count):
        option = option_at(options, index)
        keys[index] = best_first(
            option.entry[entry] + job.lattice.scores[index] + option.exit[exit], index
        )
    sort_keys(keys, options.count)
    for index in range(options.count):
        ranking[index] = Ranked(score_in(keys[index]), index_in(keys[index]))
    options.bound[entry][exit] = ranking[0].bound


cdef OptionList* fill_list(Job* job, void* memory) except NULL nogil:
    """Turn the pairs into options, in `list_size` bytes of memory."""
    cdef OptionList* options = <OptionList*>memory
    cdef const float* weights = job.scoring.reordering_weights
    cdef const float* reordering
    cdef Option* option
    cdef int32_t index, entry, exit
    cdef float alone, estimate
    options.count = job.lattice.pairs.size()
    options.option_size = job.scoring.option_size
    options.rankings = <Ranked*>(options + 1)
    options.options = <char*>ranking_of(options, ORIENTATIONS, 0)
    cdef char* free = <char*>option_at(options, options.count)
    job.lattice.scores.resize(options.count)
    job.lattice.keys.resize(options.count)
    for index in range(options.count):
        option = option_at(options, index)
        option.candidate = Candidate(job.lattice.pairs[index], job.source_length, job.origin)
        keep_pair(job, &option.candidate.pair, &free)
        alone = score_alone(job, &option.candidate)
        reordering = option.candidate.pair.reordering
        for entry in range(ORIENTATIONS):
            option.entry[entry] = alone + weights[entry] * reordering[entry]
            option.exit[entry] = weights[ORIENTATIONS + entry] * reordering[ORIENTATIONS + entry]
        prepare_option(job, option, job.scoring.in_context.size(), -INFINITY, &estimate)
        update_estimates(options, option, estimate)
        job.lattice.scores[index] = estimate + context_gain(job, option)
    for entry in range(ORIENTATIONS):
        for exit in range(ORIENTATIONS):
            rank_options(job, options, entry, exit)
    return options


cdef int keep_faithful_pairs(Job* job) except -1 nogil:
    cdef const uint32_t* signatures = job.scoring.signatures.data()
    cdef uint32_t wanted = 0, found
    cdef size_t index, kept = 0
    cdef int32_t word
    cdef const Pair* pair
    for word in range(job.source_length):
        wanted += signature_of(job.sentence.phrase[word], job.scoring.letter_signs)
    for index in range(job.lattice.pairs.size()):
        pair, found = &job.lattice.pairs[index], 0
        for word in range(pair.target_length):
            found += signatures[pair.target[word]]
        if found == wanted:
            job.lattice.pairs[kept] = pair[0]
            kept += 1
    job.lattice.pairs.resize(kept)
    return 0


cdef int add_phrase(
    Job* job, OptionSource source, Phrase phrase, OptionCache cache, bint given
) except -1 nogil:
    cdef uint64_t key = <uint64_t>phrase.key * job.scoring.sources.size() + source.origin
    cdef const OptionList* options = cache.find(key) if phrase.key != UNCACHED else NULL
    if options == NULL:
        job.sentence.phrase = &job.sentence.tokens[phrase.start]
        job.source_length = phrase.length
        job.origin = source.origin
        job.score_count = source.score_count
        job.lattice.pairs.clear()
        source.list_pairs(job.sentence, &phrase, &job.lattice.pairs)
        if not (given or job.scoring.signatures.empty()):
            keep_faithful_pairs(job)
        if job.lattice.pairs.empty():
            return 0
        if job.scoring.shortlist:
            keep_best_pairs(job, SHORTLIST * source.limit, 1)
        keep_best_pairs(job, source.limit, job.scoring.in_context.size())
        if phrase.key == UNCACHED:
            options = fill_list(job, allocate(&job.sentence.arena, list_size(job)))
        else:
            options = fill_list(job, cache.reserve(list_size(job)))
            cache.publish(key, options)
    job.lattice.spans.push_back(Span(phrase.start, phrase.start + phrase.length, options))
    return 0


cdef inline bint has_digit(Text token) noexcept nogil:
    cdef Py_ssize_t index
    for index in range(token.size):
        if c"0" <= token.data[index] <= c"9":
            return True
    return False


cdef int add_unknown_word(Job* job, int32_t position, bint drop) except -1 nogil:
    cdef Text token = job.sentence.tokens[position]
    cdef int32_t* word = <int32_t*>allocate(&job.sentence.arena, sizeof(int32_t))
    cdef bint must_stay = has_digit(token) or (
        not job.scoring.signatures.empty() and signature_of(token, job.scoring.letter_signs) != 0
    )
    cdef int32_t length = 0 if drop and not must_stay else 1
    word[0] = add_word(&job.sentence.vocabulary, token)
    job.sentence.phrase = &job.sentence.tokens[position]
    job.source_length = 1
    job.origin = UNKNOWN_WORD
    job.score_count = 0
    job.lattice.pairs.resize(1)
    job.lattice.pairs[0] = Pair(word, NULL, &NO_REORDERING[0], &ONE_LINK, length, 0, 0, 0)
    cdef OptionList* options = fill_list(job, allocate(&job.sentence.arena, list_size(job)))
    job.lattice.spans.push_back(Span(position, position + 1, options))
    return 0


cdef int add_unknown_words(Job* job, bint drop, Constraints constraints) except -1 nogil:
    """Copy each word that has no option of its own, as Moses does."""
    cdef Lattice* lattice = job.lattice
    cdef size_t length = job.sentence.tokens.size(), index
    cdef char* known = <char*>allocate(&job.sentence.arena, length)
    memset(known, 0, length)
    for index in range(lattice.spans.size()):
        if lattice.spans[index].end == lattice.spans[index].start + 1:
            known[lattice.spans[index].start] = True
    for index in range(length):
        if not known[index] and constraints.allows(job.sentence, index, index + 1):
            add_unknown_word(job, index, drop)
    return 0


cdef bint comes_before(const Span& left, const Span& right) noexcept nogil:
    return left.start < right.start or (left.start == right.start and left.end < right.end)


cdef int index_spans(Lattice* lattice, size_t length) except -1 nogil:
    cdef size_t position, index = 0
    stable_sort(lattice.spans.begin(), lattice.spans.end(), comes_before)
    lattice.first_span.resize(length + 1)
    for position in range(length + 1):
        while index < lattice.spans.size() and <size_t>lattice.spans[index].start < position:
            index += 1
        lattice.first_span[position] = index
    return 0


cdef int add_source(
    Job* job, OptionSource source, int32_t max_length, OptionCache cache, Constraints constraints
) except -1 nogil:
    cdef Phrase phrase
    cdef int32_t end
    cdef size_t index
    job.lattice.phrases.clear()
    source.find_phrases(job.sentence, max_length, &job.lattice.phrases)
    for index in range(job.lattice.phrases.size()):
        phrase = job.lattice.phrases[index]
        end = phrase.start + phrase.length
        if source is constraints or constraints.allows(job.sentence, phrase.start, end):
            add_phrase(job, source, phrase, cache, source is constraints)
    return 0


cdef int build_lattice(
    Lattice* lattice, Input* sentence, Scoring* scoring, const Settings* settings,
    OptionCache cache, Constraints constraints,
) except -1 nogil:
    cdef Job job = Job(lattice, sentence, scoring, 0, 0, 0)
    cdef int32_t longest = settings.max_phrase_length
    cdef size_t length = sentence.tokens.size(), index
    lattice.spans.clear()
    refill(lattice.values, scoring.weights.size(), 0)
    for index in range(scoring.sources.size()):
        add_source(&job, <OptionSource>scoring.sources[index], longest, cache, constraints)
    add_source(&job, constraints, longest, cache, constraints)
    add_unknown_words(&job, settings.drop_unknown, constraints)
    lattice.walls.resize(length)
    for index in range(length):
        lattice.walls[index] = constraints.next_wall(sentence, index)
    return index_spans(lattice, length)
