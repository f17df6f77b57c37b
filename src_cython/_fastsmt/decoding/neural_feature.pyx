"""Networks that see the whole source sentence, as a feature. fastsmt/neural/_tasks.py defines them.

A hidden layer's input is a sum of parts: one for the source window, one for each word of the
history and one for the jump. Each part is worked out once a sentence, so a new score costs a few
additions of vectors (Devlin et al. 2014). Scores are also remembered for the sentence.
"""

from libc.math cimport logf
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Draft, Extension, Feature, Input, Scoring
from _fastsmt.neural.matrices cimport STRIP, add_to, by_rows, dot, multiply, positive_part
from _fastsmt.phrases.table cimport Pair, is_linked
from _fastsmt.support.arena cimport Arena, allocate
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.support.vectors cimport vectorized_safely
from _fastsmt.text.vocabulary cimport Vocabulary, find_word

from _fastsmt.support.errors import ModelError


cdef enum:
    WORDS, LEXICAL, ORDER          # the tasks, which are also the columns


cdef enum:
    TASKS = 3
    REACH = 5                      # source words before a position, in its window
    WINDOW = 12
    HISTORY = 3                    # target words
    FARTHEST = 8                   # longer jumps count as this
    UNLINKED = 2 * FARTHEST + 1    # a jump's code, after those of -FARTHEST to FARTHEST
    JUMPS = UNLINKED + 1
    UNKNOWN = 0                    # added to the size of a vocabulary, as are the next two
    BEFORE = 1                     # the sentence; as a label, no word at all
    AFTER = 2
    MARKS = 3
    MOST_UNITS = 1024
    MOST_NETWORKS = 16
    KEPT_PARTS = 512               # for each network; both are powers of two
    KEPT_SCORES = 1 << 14


cdef struct Network:
    const float* inputs            # a vector for each source word, target word and jump
    const float* layer
    const float* outputs           # for each label
    const float* biases
    int size, units, task
    float share                    # of its task's column


cdef struct Known:
    uint32_t check
    float score


cdef struct Parts:                 # of one network
    float* windows                 # by source position from -1
    float* others                  # of history words and jumps, by the hash of their keys
    int32_t[KEPT_PARTS] keys


cdef struct Sentence:
    Parts* parts
    int32_t length
    Known[KEPT_SCORES] known


cdef struct State:
    Sentence* sentence
    int32_t[HISTORY] history       # the earliest first
    int32_t position               # that the last linked target word is linked to
    int32_t jump                   # of the last target word


cdef struct Model:
    vector[Network] networks
    int32_t sources, targets       # the sizes of the vocabularies
    bint has_task[TASKS]


cdef inline const float* find_part(
    const Network* network, Parts* parts, int32_t token, int slot
) noexcept nogil:
    cdef int32_t key = token * (HISTORY + 1) + slot
    cdef size_t place = extend_hash(0, key) & (KEPT_PARTS - 1), width = 2 * network.units
    cdef float* part = parts.others + place * width
    cdef const float* factors = network.inputs + <size_t>token * network.size
    cdef const float* rows = network.layer + (WINDOW + slot) * network.size * width
    cdef int index
    if parts.keys[place] != key:
        parts.keys[place] = key
        memset(part, 0, width * sizeof(float))
        for index in range(network.size):
            add_to(part, rows + index * width, factors[index], width)
    return part


cdef inline float run_network(
    const Model* model, const Network* network, Parts* parts, const State* state, int32_t label
) noexcept nogil:
    cdef float[2 * MOST_UNITS] sums
    cdef int units = network.units, index
    cdef int32_t first = model.sources + MARKS, token
    cdef const float* window = parts.windows + <size_t>(state.position + 1) * 2 * units
    memcpy(sums, window, 2 * units * sizeof(float))
    for index in range(0 if network.task == LEXICAL else HISTORY + 1):
        token = state.history[index] if index < HISTORY else model.targets + MARKS + state.jump
        add_to(sums, find_part(network, parts, first + token, index), 1, 2 * units)
    for index in range(units):
        sums[index] = positive_part(sums[index]) * sums[units + index]
    return network.biases[label] + dot(sums, network.outputs + <size_t>label * units, units)


cdef inline float predict(
    const Model* model, int task, const State* state, int32_t label
) noexcept nogil:
    """The log probability of a label, as the mean of the task's networks."""
    cdef uint64_t hash = extend_hash(extend_hash(task, label), state.position)
    cdef const Network* network
    cdef size_t index
    if not model.has_task[task]:
        return 0
    if task != LEXICAL:
        hash = extend_hash(hash, hash_state(state))
    cdef Known* known = &state.sentence.known[hash & (KEPT_SCORES - 1)]
    if known.check != (hash >> 32) | 1:
        known.check, known.score = (hash >> 32) | 1, 0
        for index in range(model.networks.size()):
            network = &model.networks[index]
            if network.task == task:
                known.score += network.share * run_network(
                    model, network, &state.sentence.parts[index], state, label
                )
    return known.score


cdef inline uint64_t hash_state(const State* state) noexcept nogil:
    cdef uint64_t hash = extend_hash(extend_hash(0, state.position), state.jump)
    cdef int index
    for index in range(HISTORY):
        hash = extend_hash(hash, state.history[index])
    return hash


cdef inline void add_word(
    const Model* model, State* state, int32_t word, int32_t position, float* values
) noexcept nogil:
    """`position` is the first source word that it is linked to, or -1."""
    cdef int32_t jump = UNLINKED, index
    if position >= 0:
        jump = FARTHEST + max(-FARTHEST, min(position - state.position, <int32_t>FARTHEST))
    values[ORDER] += predict(model, ORDER, state, jump)
    state.jump, state.position = jump, position if position >= 0 else state.position
    values[WORDS] += predict(model, WORDS, state, word)
    for index in range(HISTORY - 1):
        state.history[index] = state.history[index + 1]
    state.history[HISTORY - 1] = word


cdef struct Passage:               # an extension, and where its values go
    const Model* model
    const Extension* extension
    const int32_t* ids             # from the scorer's vocabulary to the model's
    int32_t id_count
    State* state
    bint last
    float[TASKS] values


cdef inline int32_t word_at(const Passage* passage, const Pair* pair, int32_t at) noexcept nogil:
    cdef int32_t word = pair.target[at]
    word = passage.ids[word] if word < passage.id_count else -1
    return word if word >= 0 else passage.model.targets + UNKNOWN


cdef inline int score_pair(Passage* passage) noexcept nogil:
    cdef const Model* model = passage.model
    cdef const Pair* pair = &passage.extension.option.candidate.pair
    cdef int32_t length = passage.extension.option.candidate.source_length
    cdef int32_t start = passage.extension.start, source, target, word
    cdef State alone = passage.state[0]
    for target in range(pair.target_length):
        source = 0
        while source < length and not is_linked(pair, source, target):
            source += 1
        word = word_at(passage, pair, target)
        source = start + source if source < length else -1
        add_word(model, passage.state, word, source, passage.values)
    if passage.last:
        add_word(model, passage.state, model.targets + AFTER, alone.sentence.length, passage.values)
    for source in range(length):
        target = 0
        while target < pair.target_length and not is_linked(pair, source, target):
            target += 1
        word = model.targets + BEFORE
        if target < pair.target_length:
            word = word_at(passage, pair, target)
        alone.position = start + source
        passage.values[LEXICAL] += predict(model, LEXICAL, &alone, word)
    return 0


cdef int lay_out_windows(
    const Network* network, const int32_t* words, int32_t count, Parts* parts, Arena* arena
) except -1 nogil:
    """A window starts at each of the first `count` of `words`."""
    cdef size_t size = network.size, width = 2 * network.units, index
    cdef float* vectors = <float*>allocate(arena, (count + WINDOW - 1) * size * sizeof(float))
    for index in range(<size_t>count + WINDOW - 1):
        memcpy(vectors + index * size, network.inputs + words[index] * size, size * sizeof(float))
    parts.windows = <float*>allocate(arena, count * width * sizeof(float))
    multiply(
        by_rows(vectors, size), by_rows(network.layer, width), parts.windows,
        count, WINDOW * size, width,
    )
    if network.task != LEXICAL:
        parts.others = <float*>allocate(arena, KEPT_PARTS * width * sizeof(float))
        memset(parts.keys, 0xFF, sizeof(parts.keys))
    return 0


cdef class NeuralFeature(Feature):
    """A column for each task. `networks` has a task and four arrays for each, as in `Network`."""

    cdef Model model
    cdef Vocabulary sources
    cdef object networks, known_ids
    cdef const int32_t* ids
    cdef int32_t id_count
    cdef float[TASKS] weights

    def __init__(
        self, networks, Vocabulary sources not None, Vocabulary targets not None,
        Vocabulary vocabulary not None,
    ):
        self.networks, self.sources, self.size = tuple(networks), sources, TASKS
        self.model.sources, self.model.targets = len(sources), len(targets)
        self.known_ids = targets.find_all(vocabulary)
        self.ids = <const int32_t*>array_data(self.known_ids, "int32")
        self.id_count = len(vocabulary)
        tasks = [each[0] for each in self.networks]
        for each in self.networks:
            self.add_network(each, 1.0 / tasks.count(each[0]))

    cdef int add_network(self, arrays, float share) except -1:
        task, inputs, layer, outputs, biases = arrays
        size, units = inputs.shape[inputs.ndim - 1], outputs.shape[outputs.ndim - 1]
        tokens = self.model.sources + self.model.targets + 2 * MARKS + JUMPS
        labels = JUMPS if task == ORDER else self.model.targets + MARKS
        slots = WINDOW if task == LEXICAL else WINDOW + HISTORY + 1
        if (
            task not in range(TASKS) or not size or not 0 < units <= MOST_UNITS or units % STRIP
            or self.model.networks.size() == MOST_NETWORKS
            or (inputs.shape, layer.shape, outputs.shape, biases.shape)
            != ((tokens, size), (slots * size, 2 * units), (labels, units), (labels,))
        ):
            raise ModelError("the neural model is damaged")
        self.model.has_task[task] = True
        self.model.networks.push_back(Network(
            <const float*>array_data(inputs, "float32"), <const float*>array_data(layer, "float32"),
            <const float*>array_data(outputs, "float32"),
            <const float*>array_data(biases, "float32"), size, units, task, share,
        ))
        return 0

    cdef int join(self, Scoring* scoring) except -1:
        for task in range(TASKS):
            self.weights[task] = self.share * scoring.weights[self.column + task]
        scoring.shortlist = not scoring.in_context.empty()
        return self.join_in_context(scoring, sizeof(State), 0)

    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil:
        """Options outlast their sentence, so a pair's relative frequency stands in for the nets."""
        cdef float weight = max(self.weights[WORDS] + self.weights[LEXICAL], 0)
        cdef const Pair* pair
        cdef Py_ssize_t index
        for index in range(count):
            pair = &drafts[index].option.candidate.pair
            if 0 < pair.count <= pair.source_count:
                drafts[index].estimate += weight * logf(pair.count / pair.source_count) / 2
            drafts[index].estimate -= weight * pair.target_length
        return 0

    cdef int start(self, char* bytes, Input* sentence) except -1 nogil:
        cdef State* state = <State*>(bytes + self.state_offset)
        cdef Arena* arena = &sentence.arena
        cdef int32_t length = sentence.tokens.size(), at, word
        cdef int32_t* words = <int32_t*>allocate(arena, (length + WINDOW + 1) * sizeof(int32_t))
        cdef size_t count = self.model.networks.size(), index
        for at in range(-REACH - 1, length + WINDOW - REACH):
            if 0 <= at < length:
                word = find_word(&self.sources.view, sentence.tokens[at])
                words[at + REACH + 1] = word if word >= 0 else self.model.sources + UNKNOWN
            else:
                words[at + REACH + 1] = self.model.sources + (BEFORE if at < 0 else AFTER)
        state.sentence = <Sentence*>allocate(arena, sizeof(Sentence))
        memset(state.sentence, 0, sizeof(Sentence))
        state.sentence.length = length
        state.sentence.parts = <Parts*>allocate(arena, count * sizeof(Parts))
        for index in range(count):
            lay_out_windows(
                &self.model.networks[index], words, length + 2, &state.sentence.parts[index], arena
            )
        for at in range(HISTORY):
            state.history[at] = self.model.targets + BEFORE
        state.position, state.jump = -1, UNLINKED
        return 0

    cdef inline Passage pass_through(self, Extension* extension, bint last) noexcept nogil:
        cdef Passage passage
        passage.model, passage.extension, passage.last = &self.model, extension, last
        passage.ids, passage.id_count = self.ids, self.id_count
        passage.state = <State*>(extension.after + self.state_offset)
        passage.state[0] = (<const State*>(extension.before + self.state_offset))[0]
        memset(passage.values, 0, sizeof(passage.values))
        vectorized_safely(score_pair, &passage)
        return passage

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Extension* extension
        cdef Passage passage
        cdef Py_ssize_t index
        cdef int task
        for index in range(count):
            extension = &extensions[index]
            passage = self.pass_through(extension, last)
            extension.signature = extend_hash(extension.signature, hash_state(passage.state))
            for task in range(TASKS):
                extension.score += self.weights[task] * passage.values[task]

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef Passage passage = self.pass_through(extension, last)
        cdef int task
        for task in range(TASKS):
            values[self.column + task] += self.share * passage.values[task]
