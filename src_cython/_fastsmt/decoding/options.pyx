"""Collects the options for a sentence. Each phrase's are weighed, cut and ranked once."""

from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock
)
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memset
from libcpp.algorithm cimport stable_sort
from libcpp.vector cimport vector

from _fastsmt.decoding.drafts cimport (
    Job, estimate_drafts, keep_best_drafts, keep_best_pairs, score_pairs_alone, start_draft
)
from _fastsmt.decoding.option_lists cimport copy_pair, fill_list, lay_out, list_size, pair_size
from _fastsmt.decoding.scoring cimport (
    NO_REORDERING, UNCACHED, UNKNOWN_WORD, Constraints, Draft, Input, OptionSource, Phrase, Scoring
)
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.decoding.signatures cimport signature_of
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arena cimport allocate, reset_arena
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hash_table cimport (
    ABSENT, Slot, find_or_add, home_slot, reset_table, slot_for
)
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport add_word

cdef uint32_t ONE_LINK = 1

cdef enum:
    SHORTLIST = 2                  # pairs that are estimated in full, for each that is kept
    MOST_DRAFTS = 256              # in one batch, or they would not stay in the processor's cache
    SEEN = 0                       # in the cache, in place of an address
    FREQUENT = 100                 # pairs or occurrences of a phrase


cdef class OptionCache:
    """Finished option lists for one Scorer, shared by its threads. No list in it ever changes.

    Most phrases never come again, and fresh memory costs as much as making a short list. So a list
    is kept only if its phrase is frequent, or has come before.
    """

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
        return 8 * self.arena.used_cells + 4 * sizeof(Slot) * self.lists.count

    cdef int look_up(self, Lattice* lattice) except -1 nogil:
        """For each of the lattice's phrases, note its list's address, or SEEN, or ABSENT."""
        cdef int64_t* cached = lattice.cached.data()
        cdef size_t count = lattice.cached.size(), index
        cdef int64_t known
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            for index in range(count):
                prefetch(&self.lists.slots[home_slot(cached[index], self.lists.mask)])
            for index in range(count):
                if cached[index] != UNCACHED:
                    known = self.lists.count
                    cached[index] = find_or_add(&self.lists, cached[index], SEEN)
                    if self.lists.count > known:
                        cached[index] = ABSENT
            return 0
        finally:
            PyThread_release_lock(self.lock)

    cdef void* reserve(self, size_t size) except NULL nogil:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            return allocate(&self.arena, size)
        finally:
            PyThread_release_lock(self.lock)

    cdef int publish(self, uint64_t key, const OptionList* options) except -1 nogil:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            find_or_add(&self.lists, key, SEEN)
            slot_for(&self.lists, key).value = <int64_t><uintptr_t>options
            return 0
        finally:
            PyThread_release_lock(self.lock)


cdef int draft_list(
    Job* job, int32_t start, size_t limit, int32_t score_count, int64_t key
) except -1 nogil:
    """Add a span for the pairs, with a list that `finish_lists` will fill."""
    cdef Lattice* lattice = job.lattice
    score_pairs_alone(job)
    if 0 < SHORTLIST * limit < lattice.pairs.size():
        if job.scoring.shortlist:
            keep_best_pairs(job, SHORTLIST * limit, 1)
        else:
            keep_best_pairs(job, limit, job.scoring.in_context.size())
    cdef size_t count = lattice.pairs.size(), size = 0, index
    cdef OptionList* options = <OptionList*>allocate(
        &job.sentence.arena, list_size(count, job.scoring.option_size)
    )
    lay_out(options, count, job.scoring.option_size)
    lattice.unfinished.push_back(Unfinished(
        options, lattice.spans.size(), lattice.drafts.size(), key,
        limit if 0 < limit < count else count, score_count,
    ))
    lattice.spans.push_back(Span(start, start + job.source_length, options))
    for index in range(count):
        lattice.drafts.push_back(start_draft(job, index, option_at(options, index)))
        size += pair_size(&option_at(options, index).candidate, score_count)
    cdef char* free = <char*>allocate(&job.sentence.arena, size)
    for index in range(count):     # a source may reuse its memory
        copy_pair(&option_at(options, index).candidate, score_count, &free)
    return 0


cdef OptionList* move_to_cache(
    const Unfinished* list, Draft* drafts, OptionCache cache
) except NULL nogil:
    """Lay out a list in the cache's memory, and move there what the drafts' pairs point to."""
    cdef size_t size = list_size(list.limit, list.options.option_size), pairs = 0
    cdef int32_t index
    for index in range(list.limit):
        pairs += pair_size(&drafts[index].option.candidate, list.score_count)
    cdef OptionList* options = <OptionList*>cache.reserve(size + pairs)
    cdef char* free = <char*>options + size
    lay_out(options, list.limit, list.options.option_size)
    for index in range(list.limit):
        copy_pair(&drafts[index].option.candidate, list.score_count, &free)
    return options


cdef int finish_lists(Job* job, OptionCache cache) except -1 nogil:
    cdef Lattice* lattice = job.lattice
    cdef OptionList* options
    cdef Unfinished list
    cdef Draft* drafts = lattice.drafts.data()
    estimate_drafts(job, drafts, lattice.drafts.size(), job.scoring.in_context.size())
    for list in lattice.unfinished:
        options, drafts = list.options, &lattice.drafts[list.first_draft]
        if list.limit < options.count:
            keep_best_drafts(lattice, drafts, options.count, list.limit)
            options.count = list.limit
        if list.key != UNCACHED:
            options = move_to_cache(&list, drafts, cache)
        fill_list(options, drafts, lattice, job.scoring)
        lattice.spans[list.span].options = options
        if list.key != UNCACHED:
            cache.publish(list.key, options)
    lattice.unfinished.clear()
    lattice.drafts.clear()
    return 0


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


cdef inline int64_t cache_key(Job* job, const Phrase* phrase) noexcept nogil:
    if phrase.key == UNCACHED:
        return UNCACHED
    return <int64_t>(<uint64_t>phrase.key * job.scoring.sources.size() + job.origin)


cdef int add_new_phrase(
    Job* job, OptionSource source, const Phrase* phrase, bint seen, bint given
) except -1 nogil:
    cdef vector[Pair]* pairs = &job.lattice.pairs
    job.sentence.phrase = &job.sentence.tokens[phrase.start]
    job.source_length = phrase.length
    pairs.clear()
    source.list_pairs(job.sentence, phrase, pairs)
    if not (given or job.scoring.signatures.empty()):
        keep_faithful_pairs(job)
    if pairs.empty():
        return 0
    cdef bint keep = seen or pairs.size() >= FREQUENT or pairs.front().source_count >= FREQUENT
    cdef int64_t key = cache_key(job, phrase) if keep else UNCACHED
    return draft_list(job, phrase.start, source.limit, source.score_count, key)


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
    job.lattice.pairs.resize(1)
    job.lattice.pairs[0] = Pair(word, NULL, &NO_REORDERING[0], &ONE_LINK, length, 0, 0, 0)
    return draft_list(job, position, 0, 0, UNCACHED)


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
    cdef Lattice* lattice = job.lattice
    cdef const Phrase* phrase
    cdef const OptionList* options
    cdef int32_t end
    cdef size_t index
    job.origin = source.origin
    lattice.phrases.clear()
    source.find_phrases(job.sentence, max_length, &lattice.phrases)
    lattice.cached.resize(lattice.phrases.size())
    for index in range(lattice.phrases.size()):
        lattice.cached[index] = cache_key(job, &lattice.phrases[index])
    cache.look_up(lattice)
    for index in range(lattice.phrases.size()):
        phrase = &lattice.phrases[index]
        end = phrase.start + phrase.length
        if source is not constraints and not constraints.allows(job.sentence, phrase.start, end):
            continue
        if lattice.cached[index] in (ABSENT, SEEN):
            add_new_phrase(
                job, source, phrase, lattice.cached[index] == SEEN, source is constraints
            )
        else:
            options = <const OptionList*><uintptr_t>lattice.cached[index]
            prefetch(options)
            lattice.spans.push_back(Span(phrase.start, end, options))
        if lattice.drafts.size() > MOST_DRAFTS:
            finish_lists(job, cache)
    return 0


cdef int build_lattice(
    Lattice* lattice, Input* sentence, Scoring* scoring, const Settings* settings,
    OptionCache cache, Constraints constraints,
) except -1 nogil:
    cdef Job job = Job(lattice, sentence, scoring, 0, 0)
    cdef int32_t longest = settings.max_phrase_length
    cdef size_t length = sentence.tokens.size(), index
    lattice.spans.clear()
    lattice.unfinished.clear()
    lattice.drafts.clear()
    for index in range(scoring.sources.size()):
        add_source(&job, <OptionSource>scoring.sources[index], longest, cache, constraints)
    add_source(&job, constraints, longest, cache, constraints)
    add_unknown_words(&job, settings.drop_unknown, constraints)
    finish_lists(&job, cache)
    lattice.walls.resize(length)
    for index in range(length):
        lattice.walls[index] = constraints.next_wall(sentence, index)
    return index_spans(lattice, length)
