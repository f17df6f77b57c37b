"""Expected counts of phrase pairs over the segmentations of the training pairs."""

from libc.math cimport INFINITY, exp, fabs, log, log1p
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.phrases.linked_corpus cimport LinkedCorpus, sentence_span
from _fastsmt.phrases.occurrences cimport Limits
from _fastsmt.phrases.scoring cimport SOURCE_GIVEN_TARGET, TARGET_GIVEN_SOURCE
from _fastsmt.phrases.segmentations cimport (
    Builder, Edge, build_lattice, hash_words, keep_live_edges, pair_key
)
from _fastsmt.phrases.table cimport (
    FrozenTable, Node, Pair, TableView, child_word, find_root, first_pair, read_child, read_pair
)
from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport HashTable, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport extend_hash


cdef enum:
    LOG_UNSEEN_WORD = -5           # Wuebker et al. 2010's length-based weight of an unseen pair
    LOG_UNDERFLOW = -10_000        # stands for log 0

cdef enum:
    PAIR, SOURCE, TARGET, COUNTS

cdef double ROUNDING = 1e-9        # what is left of a count below this is taken for nothing


cdef struct Candidate:
    float* scores                  # in the table
    int64_t slots[COUNTS]          # where its own count is, and the totals of its two phrases
    float extracted                # how often
    int32_t words                  # on both sides together


cdef struct Model:
    vector[Candidate] candidates
    vector[double] counts
    HashTable candidate_of         # by `pair_key`
    HashTable target_slots         # by the hash of the phrase


cdef struct Lattice:               # edges are in order of source position, and all lead to the end
    int64_t first_edge, edge_count
    int32_t state_count


cdef struct Workspace:
    HashTable own_index            # a slot of the model to a place in `own`
    vector[double] own             # what this sentence added to the counts
    vector[double] arrivals        # by edge: the log weight of the paths that end with it
    vector[double] forward         # by state
    vector[double] flow            # by state: its posterior


cdef inline int64_t new_slot(Model* model) except -1 nogil:
    model.counts.push_back(0)
    return model.counts.size() - 1


cdef inline void add_count(Model* model, const Candidate* candidate, double count) noexcept nogil:
    cdef int kind
    for kind in range(COUNTS):
        model.counts[candidate.slots[kind]] += count


cdef int add_subtree(
    Model* model, const TableView* table, const Node* node, uint64_t source
) except -1 nogil:
    """Make a candidate of each pair, with a count of 1: the uniform start."""
    cdef int64_t cell = first_pair(node), fresh
    cdef uint64_t target
    cdef uint32_t index, _
    cdef Node child
    cdef Pair pair
    cdef Candidate candidate
    for index in range(node.child_count):
        if read_child(table, node, index, &child):
            add_subtree(model, table, &child, extend_hash(source, child_word(table, node, index)))
    candidate.slots[SOURCE] = new_slot(model)
    for _ in range(node.pair_count):
        if not read_pair(table, node.length, &cell, &pair):
            break
        target = hash_words(pair.target, pair.target_length)
        candidate.slots[PAIR] = new_slot(model)
        fresh = model.counts.size()
        candidate.slots[TARGET] = find_or_add(&model.target_slots, target, fresh)
        if candidate.slots[TARGET] == fresh:
            new_slot(model)
        candidate.scores = <float*>pair.scores
        candidate.extracted = pair.count
        candidate.words = node.length + pair.target_length
        find_or_add(&model.candidate_of, pair_key(source, target), model.candidates.size())
        check_count(model.candidates.size() + 1, b"phrase pairs to estimate by EM")
        model.candidates.push_back(candidate)
        add_count(model, &candidate, 1)
    return 0


cdef class Candidates:
    """The pairs of a freshly extracted table, and their counts. Only one thread may change them."""

    cdef FrozenTable table
    cdef Model model

    def __cinit__(self, FrozenTable table not None, int64_t pair_count):
        if not table.to_arrays()["cells"].flags.writeable:
            raise ValueError("this table cannot be estimated again")
        self.table = table
        self.model.candidates.reserve(pair_count)
        reset_table(&self.model.candidate_of, pair_count)
        reset_table(&self.model.target_slots, pair_count)

    def add_words(self, int32_t start, int32_t stop):
        """Take in the pairs that begin with these source words."""
        cdef int32_t word
        cdef Node node
        with nogil:
            for word in range(start, stop):
                if find_root(&self.table.view, word, &node):
                    add_subtree(&self.model, &self.table.view, &node, hash_words(&word, 1))

    def clear_counts(self):
        refill(self.model.counts, self.model.counts.size(), 0)

    def add_expected(self, Lattices lattices not None):
        cdef Edge edge
        with nogil:
            for edge in lattices.edges:
                add_count(&self.model, &self.model.candidates[edge.candidate], edge.posterior)

    def add_extracted(self, double share, size_t start, size_t stop):
        """Add a share of the number of times that each of these pairs was extracted."""
        cdef size_t index
        cdef Candidate* candidate
        with nogil:
            for index in range(start, min(stop, self.model.candidates.size())):
                candidate = &self.model.candidates[index]
                add_count(&self.model, candidate, share * candidate.extracted)

    def write_scores(self, size_t start, size_t stop):
        """Put these pairs' two log probabilities into the table."""
        cdef const double* counts = self.model.counts.data()
        cdef size_t index
        cdef Candidate* each
        cdef double count
        with nogil:
            for index in range(start, min(stop, self.model.candidates.size())):
                each = &self.model.candidates[index]
                count = counts[each.slots[PAIR]]
                each.scores[SOURCE_GIVEN_TARGET] = log(count / counts[each.slots[TARGET]])
                each.scores[TARGET_GIVEN_SOURCE] = log(count / counts[each.slots[SOURCE]])


cdef int count_own(
    Workspace* work, const Model* model, const Edge* edges, int64_t count
) except -1 nogil:
    cdef int64_t index, place
    cdef int kind
    reset_table(&work.own_index, COUNTS * count)
    refill(work.own, COUNTS * count, 0)
    for index in range(count):
        for kind in range(COUNTS):
            place = find_or_add(
                &work.own_index,
                model.candidates[edges[index].candidate].slots[kind],
                COUNTS * index + kind,
            )
            work.own[place] += edges[index].posterior
    return 0


cdef inline double log_weight(
    const Model* model, const Candidate* candidate, const Workspace* left_out
) noexcept nogil:
    """The mean of a pair's two log probabilities, without the counts of `left_out` if given."""
    cdef double counts[COUNTS]
    cdef int kind
    for kind in range(COUNTS):
        counts[kind] = model.counts[candidate.slots[kind]]
        if left_out != NULL:
            counts[kind] -= left_out.own[find_value(&left_out.own_index, candidate.slots[kind])]
    if left_out != NULL and min(counts[PAIR], counts[SOURCE], counts[TARGET]) < ROUNDING:
        return LOG_UNSEEN_WORD * candidate.words
    if counts[PAIR] == 0:
        return LOG_UNDERFLOW
    return log(counts[PAIR] * counts[PAIR] / (counts[SOURCE] * counts[TARGET])) / 2


cdef inline double log_add(double left, double right) noexcept nogil:
    return right if left == -INFINITY else max(left, right) + log1p(exp(-fabs(left - right)))


cdef double forward_backward(
    Workspace* work, const Model* model, Edge* edges, const Lattice* lattice, bint leave_out
) except? 1 nogil:
    """Set the posteriors of a sentence's edges; return the log weight of all its segmentations."""
    cdef int32_t final = edges[lattice.edge_count - 1].destination
    cdef int64_t index
    cdef double flow
    cdef Edge* edge
    if leave_out:
        count_own(work, model, edges, lattice.edge_count)
    work.arrivals.resize(lattice.edge_count)
    refill(work.forward, lattice.state_count, -INFINITY)
    work.forward[0] = 0
    for index in range(lattice.edge_count):
        edge = &edges[index]
        work.arrivals[index] = work.forward[edge.origin] + log_weight(
            model, &model.candidates[edge.candidate], work if leave_out else NULL
        )
        work.forward[edge.destination] = log_add(
            work.forward[edge.destination], work.arrivals[index]
        )
    refill(work.flow, lattice.state_count, 0)
    work.flow[final] = 1
    for index in range(lattice.edge_count - 1, -1, -1):
        edge = &edges[index]
        flow = exp(work.arrivals[index] - work.forward[edge.destination])
        flow *= work.flow[edge.destination]
        work.flow[edge.origin] += flow
        edge.posterior = flow
    return work.forward[final]


cdef class Lattices:
    """The segmentations of those of a run of sentence pairs that have any."""

    cdef Candidates candidates
    cdef vector[Lattice] lattices
    cdef vector[Edge] edges

    def __cinit__(
        self, Candidates candidates not None, LinkedCorpus corpus not None,
        int32_t start, int32_t stop, *, int32_t max_length, bint tight
    ):
        cdef Limits limits = Limits(max_length, tight)
        cdef Builder builder
        cdef int32_t sentence
        cdef int64_t first
        self.candidates = candidates
        with nogil:
            for sentence in range(start, stop):
                if build_lattice(
                    &builder, &candidates.model.candidate_of, &corpus.text, limits,
                    sentence_span(&corpus.source, sentence),
                    sentence_span(&corpus.target, sentence),
                ):
                    first = self.edges.size()
                    keep_live_edges(&builder, &self.edges)
                    self.lattices.push_back(
                        Lattice(first, self.edges.size() - first, builder.state_count)
                    )
            self.edges.shrink_to_fit()

    def __len__(self):
        return self.lattices.size()

    def expect(self, bint leave_out):
        """The E-step; return the log likelihood. To `leave_out`, the counts must hold the last."""
        cdef const Model* model = &self.candidates.model
        cdef Workspace work
        cdef Lattice lattice
        cdef double likelihood = 0
        with nogil:
            for lattice in self.lattices:
                likelihood += forward_backward(
                    &work, model, &self.edges[lattice.first_edge], &lattice, leave_out
                )
        return likelihood
