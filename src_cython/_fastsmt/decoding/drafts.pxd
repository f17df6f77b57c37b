# Choosing which of a phrase's pairs become options.
#
# A pair is judged, as in Moses, by its score alone and the features' estimates of it with no
# context. Estimates miss the cache, so they are asked for a batch of drafts at a time.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libcpp.algorithm cimport nth_element, pop_heap, push_heap

from _fastsmt.decoding.options cimport Lattice
from _fastsmt.decoding.ordering cimport best_first, index_in, score_in, sort_keys
from _fastsmt.decoding.scoring cimport (
    Candidate, Draft, Feature, Input, Option, Scoring, SparseFeature, add_values_alone
)
from _fastsmt.support.capacity cimport refill


cdef enum:
    BATCH = 32                     # drafts, of a phrase that has many pairs
    USUAL_WORD_COST = 3            # nats; it only sets the order in which pairs are judged


cdef struct Job:                   # the phrase whose pairs are in `lattice.pairs`
    Lattice* lattice
    Input* sentence
    Scoring* scoring
    int32_t source_length
    int32_t origin


cdef inline Candidate candidate_at(Job* job, size_t index) noexcept nogil:
    return Candidate(job.lattice.pairs[index], job.source_length, job.origin)


cdef inline int score_pairs_alone(Job* job) except -1 nogil:
    """Fill `lattice.alone`."""
    cdef Scoring* scoring = job.scoring
    cdef size_t count = job.lattice.pairs.size(), width = scoring.weights.size(), index
    cdef Candidate candidate
    cdef int32_t column
    cdef float score
    job.lattice.alone.resize(count)
    # Each pair has a row of its own, or the processor would finish one before starting the next.
    refill(job.lattice.values, min(count, <size_t>BATCH) * width, 0)
    cdef float* values
    for index in range(count):
        candidate = candidate_at(job, index)
        values = &job.lattice.values[index % BATCH * width]
        add_values_alone(scoring, &candidate, job.sentence, values)
        score = 0
        for column in scoring.alone_columns:
            score += scoring.weights[column] * values[column]
            values[column] = 0
        if scoring.sparse != NULL:
            (<SparseFeature>scoring.sparse).name_events(&candidate, job.sentence)
            score += (<SparseFeature>scoring.sparse).weigh_events(job.sentence)
        job.lattice.alone[index] = score
    return 0


cdef inline int estimate_drafts(
    Job* job, Draft* drafts, size_t count, size_t features
) except -1 nogil:
    """Have the first `features` in context prepare the drafts."""
    cdef size_t feature, index
    for feature in range(features):
        (<Feature>job.scoring.in_context[feature]).prepare(drafts, count, job.sentence)
        for index in range(count if feature == 0 else 0):
            drafts[index].option.later = drafts[index].estimate
    for index in range(count):
        drafts[index].option.later = drafts[index].estimate - drafts[index].option.later
    return 0


cdef inline Draft start_draft(Job* job, size_t index, Option* option) noexcept nogil:
    option.candidate = candidate_at(job, index)
    option.later = 0
    return Draft(option, job.sentence.phrase, job.lattice.alone[index], 0, -INFINITY)


cdef inline int order_pairs(Job* job, size_t limit) except -1 nogil:
    """Bound each pair's score, and put the keys of the `limit` likeliest first."""
    cdef Lattice* lattice = job.lattice
    cdef size_t count = lattice.pairs.size(), index
    cdef float word_cost = USUAL_WORD_COST * job.scoring.context_weight, bound
    lattice.bounds.resize(count)
    lattice.keys.resize(count)
    for index in range(count):
        bound = lattice.alone[index]
        if not job.scoring.in_context.empty():
            bound += (<Feature>job.scoring.in_context[0]).highest_estimate(
                &lattice.pairs[index], job.sentence
            )
        lattice.bounds[index] = bound
        bound -= word_cost * lattice.pairs[index].target_length
        lattice.keys[index] = best_first(bound, index)
    nth_element(lattice.keys.begin(), lattice.keys.begin() + limit, lattice.keys.end())
    return 0


cdef inline int judge_batch(
    Job* job, size_t* done, size_t limit, size_t features
) except -1 nogil:
    """Offer the heap the next pairs that could get into it."""
    cdef Lattice* lattice = job.lattice
    cdef Draft[BATCH] drafts
    cdef int32_t[BATCH] indexes
    cdef bint is_full = lattice.heap.size() == limit
    cdef float floor = -INFINITY
    cdef size_t count = 0, size = BATCH if is_full else min(<size_t>BATCH, limit - done[0]), index
    cdef char* options = <char*>lattice.trial.data()
    cdef uint64_t key
    if is_full and job.scoring.context_only_costs:
        floor = score_in(lattice.heap[0])
    while count < size and done[0] < lattice.keys.size():
        index = index_in(lattice.keys[done[0]])
        done[0] += 1
        if not lattice.bounds[index] < floor:
            drafts[count] = start_draft(job, index, <Option*>options)
            drafts[count].floor = floor
            indexes[count] = index
            options += job.scoring.option_size
            count += 1
    estimate_drafts(job, drafts, count, features)
    for index in range(count):
        key = best_first(drafts[index].alone + drafts[index].estimate, indexes[index])
        if is_full:
            if key > lattice.heap[0]:
                continue
            pop_heap(lattice.heap.begin(), lattice.heap.end())
            lattice.heap.pop_back()
        lattice.heap.push_back(key)
        push_heap(lattice.heap.begin(), lattice.heap.end())
    return 0


cdef inline int keep_best_pairs(Job* job, size_t limit, size_t features) except -1 nogil:
    """Keep `limit` of the pairs, in their order, by the first `features`' estimates."""
    cdef Lattice* lattice = job.lattice
    cdef size_t done = 0, index
    lattice.trial.resize(BATCH * job.scoring.option_size // 8)
    lattice.heap.clear()           # with the worst pair kept on top
    order_pairs(job, limit)
    while done < lattice.keys.size():
        judge_batch(job, &done, limit, features)
    for index in range(limit):
        lattice.heap[index] = index_in(lattice.heap[index])
    sort_keys(lattice.heap.data(), limit)
    for index in range(limit):
        lattice.pairs[index] = lattice.pairs[lattice.heap[index]]
        lattice.alone[index] = lattice.alone[lattice.heap[index]]
    lattice.pairs.resize(limit)
    return 0


cdef inline int keep_best_drafts(
    Lattice* lattice, Draft* drafts, size_t count, size_t limit
) except -1 nogil:
    """Move the `limit` best of a phrase's estimated drafts to the front, in their order."""
    cdef size_t index, kept = 0
    lattice.keys.resize(count)
    for index in range(count):
        lattice.keys[index] = best_first(drafts[index].alone + drafts[index].estimate, index)
    nth_element(lattice.keys.begin(), lattice.keys.begin() + limit, lattice.keys.end())
    for index in range(count):
        drafts[kept] = drafts[index]
        kept += best_first(drafts[kept].alone + drafts[kept].estimate, index) < lattice.keys[limit]
    return 0
