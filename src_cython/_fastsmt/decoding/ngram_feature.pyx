"""An n-gram language model as a feature.

A target phrase is scored once, with no context. In context, only its first words are looked up
again, and only for as long as n-grams that reach back over the phrase's edge are found (Heafield
et al. 2011). Most extensions thus cost one failed bigram look-up.
"""

from libc.math cimport INFINITY, M_LN10
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

from _fastsmt.decoding.scoring cimport Extension, Feature, Input, Option, Prospect, Scoring
from _fastsmt.lm.table cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, MAX_ORDER, Context, Entry, Match, NgramTable, NgramView, State,
    begin_sentence, extend_left, home_entry, prefetch_suffixes, score_word
)
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.text.vocabulary cimport Vocabulary, VocabularyView, built_spelling, find_word

cdef float HOPE_FIXED = 3.0    # nats
cdef float HOPE_SHARE = 0.1    # of the first word's cost with no context


cdef struct Prefix:            # the phrase's first words, as an n-gram that may extend to the left
    uint64_t hash
    uint32_t slot
    float probability


cdef struct Notes:             # then order - 1 prefixes, then the state after the phrase alone
    uint64_t signature         # of that state
    float inside               # log10 probability of the phrase alone
    short length               # words
    short prefix_count         # words whose score may depend on what comes before


cdef Entry EXTENDABLE = Entry(0, EXTENDS_LEFT, 0, 0)


cdef inline Prefix* prefixes_of(const Notes* notes) noexcept nogil:
    return <Prefix*>(notes + 1)


cdef inline State* state_of(const NgramView* model, const Notes* notes) noexcept nogil:
    return <State*>(prefixes_of(notes) + model.order - 1)


cdef inline size_t state_size(int32_t length) noexcept nogil:
    return sizeof(int32_t) + length * sizeof(Context)


cdef inline void copy_history(
    const NgramView* model, const Context* history, Context* copy
) noexcept nogil:
    if model.order == 5:       # the usual order gets a copy of known size, with no call
        memcpy(copy, history, 4 * sizeof(Context))
    else:
        memcpy(copy, history, (model.order - 1) * sizeof(Context))


cdef inline void copy_state(const NgramView* model, const State* state, State* copy) noexcept nogil:
    copy.length = state.length
    copy_history(model, state.history, copy.history)


cdef inline uint64_t hash_state(const State* state) noexcept nogil:
    cdef uint64_t hash = 0
    cdef int32_t index
    for index in range(state.length):
        hash = extend_hash(hash, state.history[index].word)
    return hash


cdef inline float rescore_word(
    const NgramView* model, const Prefix* prefix, int32_t length, Context* history, int32_t* usable
) noexcept nogil:
    """What the words before the phrase add to the score of its `length`th word.

    `history` has `usable` words that may still matter, each with the back-off weight of the n-gram
    from it up to the word in question. Both are brought up to date for the next word.
    """
    cdef Match match = Match(&EXTENDABLE, prefix.hash, prefix.slot, length)
    cdef int32_t count = usable[0], matched = 0, index
    cdef float gain = 0
    usable[0] = 0
    while matched < count and extend_left(model, &match, history[matched].word):
        gain = match.entry.probability - prefix.probability
        history[matched].backoff = match.entry.backoff
        matched += 1
        if match.length < model.order and match.entry.word & EXTENDS_RIGHT:
            usable[0] = matched
    for index in range(matched, count):
        gain += history[index].backoff
    return gain


cdef inline float score_phrase(
    const NgramView* model, const Notes* notes, const State* before, State* after, uint64_t* hash
) noexcept nogil:
    """The log10 probability of a phrase in context, the state after it, and that state's hash."""
    cdef Context[MAX_ORDER - 1] history
    cdef int32_t usable = before.length, index = 0
    cdef float score = notes.inside
    copy_history(model, before.history, history)
    while usable > 0 and index < notes.prefix_count:
        score += rescore_word(model, &prefixes_of(notes)[index], index + 1, history, &usable)
        index += 1
    copy_state(model, state_of(model, notes), after)
    hash[0] = notes.signature
    if notes.prefix_count < notes.length:
        for index in range(usable):
            score += history[index].backoff
    elif usable > 0:
        for index in range(usable):
            after.history[notes.length + index] = history[index]
        after.length = notes.length + usable
        hash[0] = hash_state(after)
    return score


cdef inline float score_end(const NgramView* model, const State* state) noexcept nogil:
    cdef State after
    cdef Match match
    return score_word(model, state, model.end, &after, &match)


cdef class NgramFeature(Feature):
    """The natural logarithm of the target sentence's probability."""

    cdef NgramTable table
    cdef object known_ids
    cdef const int32_t* ids        # from the scorer's vocabulary to the model's
    cdef int32_t id_count
    cdef float weight              # for a log10 value

    def __init__(self, NgramTable table not None, Vocabulary vocabulary not None):
        self.table = table
        self.known_ids = table.vocabulary.find_all(vocabulary)
        self.ids = <const int32_t*>array_data(self.known_ids, "int32")
        self.id_count = len(vocabulary)

    cdef int join(self, Scoring* scoring) except -1:
        cdef int32_t history = self.table.view.order - 1
        self.weight = scoring.weights[self.column] * M_LN10
        return self.join_in_context(
            scoring,
            state_size(history),
            sizeof(Notes) + history * sizeof(Prefix) + state_size(history),
        )

    cdef inline int32_t model_id(self, Input* sentence, int32_t word) noexcept nogil:
        cdef const VocabularyView* known = &self.table.vocabulary.view
        if word < self.id_count:
            word = self.ids[word]
        else:
            word = find_word(known, built_spelling(&sentence.vocabulary, word))
        return word if word >= 0 else self.table.view.unknown

    cdef inline void prefetch_inside(self, Input* sentence, const Pair* pair) noexcept nogil:
        cdef int32_t[8] words
        cdef int32_t index
        for index in range(min(pair.target_length, 8)):
            words[index] = self.model_id(sentence, pair.target[index])
            prefetch_suffixes(&self.table.view, words, index + 1)

    cdef Prospect prepare(self, Option* option, Input* sentence, float floor) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef Notes* notes = <Notes*>(<char*>option + self.notes_offset)
        cdef State[2] states
        cdef Match match
        cdef int32_t index, word
        notes[0] = Notes(0, 0, option.candidate.pair.target_length, 0)
        states[0].length = 0
        if floor == -INFINITY:
            self.prefetch_inside(sentence, &option.candidate.pair)
        for index in range(notes.length):
            word = self.model_id(sentence, option.candidate.pair.target[index])
            notes.inside += score_word(
                model, &states[index & 1], word, &states[~index & 1], &match
            )
            if self.weight * notes.inside < floor:
                return Prospect(-INFINITY, 0)
            if (
                notes.prefix_count == index and match.length == index + 1 < model.order
                and match.entry.word & EXTENDS_LEFT
            ):
                prefixes_of(notes)[index] = Prefix(match.hash, match.slot, match.entry.probability)
                notes.prefix_count += 1
        copy_state(model, &states[notes.length & 1], state_of(model, notes))
        notes.signature = hash_state(state_of(model, notes))
        return Prospect(self.weight * notes.inside, self.hope(notes))

    cdef inline float hope(self, const Notes* notes) noexcept nogil:
        """The rarer the first word, the more the right context does for it."""
        if self.weight < 0 or notes.prefix_count == 0:
            return 0
        return self.weight * (HOPE_FIXED / M_LN10 - HOPE_SHARE * prefixes_of(notes).probability)

    cdef void start(self, char* state) noexcept nogil:
        begin_sentence(&self.table.view, <State*>(state + self.state_offset))

    cdef inline float score(self, Extension* extension, bint last, uint64_t* hash) noexcept nogil:
        cdef State* after = <State*>(extension.after + self.state_offset)
        cdef float score = score_phrase(
            &self.table.view,
            <const Notes*>(<const char*>extension.option + self.notes_offset),
            <const State*>(extension.before + self.state_offset),
            after,
            hash,
        )
        return score + score_end(&self.table.view, after) if last else score

    cdef inline void prefetch_edge(self, const Extension* extension) noexcept nogil:
        """Fetch the likeliest n-grams that reach over the phrase's left edge."""
        cdef const NgramView* model = &self.table.view
        cdef const Notes* notes = <const Notes*>(<const char*>extension.option + self.notes_offset)
        cdef const State* before = <const State*>(extension.before + self.state_offset)
        cdef const Prefix* prefixes = prefixes_of(notes)
        if notes.prefix_count == 0 or before.length == 0:
            return
        cdef uint64_t hash = extend_hash(prefixes[0].hash, before.history[0].word)
        prefetch(home_entry(model, hash, 2))
        if before.length > 1:
            prefetch(home_entry(model, extend_hash(hash, before.history[1].word), 3))
        if notes.prefix_count > 1:
            prefetch(home_entry(model, extend_hash(prefixes[1].hash, before.history[0].word), 3))

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Py_ssize_t index
        cdef uint64_t hash = 0
        for index in range(count):
            self.prefetch_edge(&extensions[index])
        for index in range(count):
            extensions[index].score += self.weight * self.score(&extensions[index], last, &hash)
            extensions[index].signature = extend_hash(extensions[index].signature, hash)

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef uint64_t hash = 0
        values[self.column] += M_LN10 * self.score(extension, last, &hash)
