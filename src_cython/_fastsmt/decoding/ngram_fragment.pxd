# Scoring runs of words with an n-gram model, first alone and then in context.
#
# A run, or fragment, is scored once, with no context. In context, only its first words are looked
# up again, and only for as long as n-grams that reach back over its edge are found (Heafield et al.
# 2011). Many extensions thus cost one failed bigram look-up.
#
# Nearly every look-up misses the cache, so a batch of extensions is scored in three passes:
# `prefetch_edge`, `probe_edge`, and then `score_phrase` or `score_apart`.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

from _fastsmt.lm.table cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, MAX_ORDER, USUAL_REACH, Context, Entry, Match, NgramView, State,
    extend_left, hash_state, home_entry, score_word
)
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport extend_hash


cdef enum:
    BATCH = 64                 # extensions whose n-grams are fetched together
    LOOK_AHEAD = 8             # runs whose n-grams are fetched while an earlier one is scored alone


cdef struct Prefix:            # the phrase's first words, as an n-gram that may extend to the left
    uint64_t hash
    uint32_t slot
    float probability


cdef struct Fragment:          # then the state after the phrase alone, then order - 1 prefixes
    uint64_t signature         # of that state
    float inside               # log10 probability of the phrase alone
    short length               # words
    short prefix_count         # words whose score may depend on what comes before


cdef inline size_t state_size(int32_t length) noexcept nogil:
    return sizeof(int32_t) + length * sizeof(Context)


cdef inline State* state_of(const Fragment* fragment) noexcept nogil:
    return <State*>(fragment + 1)


cdef inline Prefix* prefixes_of(const NgramView* model, const Fragment* fragment) noexcept nogil:
    return <Prefix*>(<Context*>state_of(fragment) + model.order)


cdef inline void copy_history(
    const NgramView* model, const Context* history, Context* copy
) noexcept nogil:
    """The usual orders, of words and of classes, get a copy of known size, with no call."""
    if model.order == 5:
        memcpy(copy, history, 4 * sizeof(Context))
    elif model.order == 7:
        memcpy(copy, history, 6 * sizeof(Context))
    else:
        memcpy(copy, history, (model.order - 1) * sizeof(Context))


cdef inline void copy_state(const NgramView* model, const State* state, State* copy) noexcept nogil:
    copy.length = state.length
    copy_history(model, state.history, copy.history)


cdef inline Match match_of(const Prefix* prefix, int32_t length) noexcept nogil:
    return Match(prefix.hash, prefix.slot, length, EXTENDS_LEFT, 0, 0)


cdef inline float rescore_word(
    const NgramView* model, const Prefix* prefix, int32_t length, Context* history, int32_t* usable
) noexcept nogil:
    """What the words before the phrase add to the score of its `length`th word.

    `history` has `usable` words that may still matter, each with the back-off weight of the n-gram
    from it up to the word in question. Both are brought up to date for the next word.
    """
    cdef Match match = match_of(prefix, length)
    cdef int32_t count = usable[0], matched = 0, index
    cdef float gain = 0
    usable[0] = 0
    while matched < count and extend_left(model, &match, history[matched].word):
        gain = match.probability - prefix.probability
        history[matched].backoff = match.backoff
        matched += 1
        if match.length < model.order and match.flags & EXTENDS_RIGHT:
            usable[0] = matched
    for index in range(matched, count):
        gain += history[index].backoff
    return gain


cdef inline float score_phrase(
    const NgramView* model, const Fragment* fragment, const State* before, State* after,
    uint64_t* hash
) noexcept nogil:
    """The log10 probability of a phrase in context, the state after it, and that state's hash."""
    cdef const Prefix* prefixes = prefixes_of(model, fragment)
    cdef Context[MAX_ORDER - 1] history
    cdef int32_t usable = before.length, index = 0
    cdef float score = fragment.inside
    copy_history(model, before.history, history)
    while usable > 0 and index < fragment.prefix_count:
        score += rescore_word(model, &prefixes[index], index + 1, history, &usable)
        index += 1
    copy_state(model, state_of(fragment), after)
    hash[0] = fragment.signature
    if fragment.prefix_count < fragment.length:
        for index in range(usable):
            score += history[index].backoff
    elif usable > 0:
        for index in range(usable):
            after.history[fragment.length + index] = history[index]
        after.length = fragment.length + usable
        hash[0] = hash_state(after)
    return score


cdef inline float score_apart(
    const NgramView* model, const Fragment* fragment, const State* before, State* after,
    uint64_t* hash
) noexcept nogil:
    """`score_phrase`, for a run of words that no n-gram joins to its context."""
    cdef float backoff = 0
    cdef int32_t index
    for index in range(before.length):
        backoff += before.history[index].backoff
    copy_state(model, state_of(fragment), after)
    hash[0] = fragment.signature
    return fragment.inside + backoff


cdef inline float score_end(const NgramView* model, const State* state) noexcept nogil:
    cdef State after
    cdef Match match
    return score_word(model, state, model.end, &after, &match)


cdef inline size_t fragment_size(const NgramView* model) noexcept nogil:
    return sizeof(Fragment) + model.order * sizeof(Context) + (model.order - 1) * sizeof(Prefix)


cdef inline float advance_state(const NgramView* model, State* state, int32_t word) noexcept nogil:
    """Score one more word, in place."""
    cdef State before
    cdef Match match
    copy_state(model, state, &before)
    return score_word(model, &before, word, state, &match)


cdef inline void start_fragment(Fragment* fragment) noexcept nogil:
    fragment[0] = Fragment(0, 0, 0, 0)
    state_of(fragment).length = 0


cdef inline void append_word(
    const NgramView* model, Fragment* fragment, int32_t word
) noexcept nogil:
    cdef State before
    cdef Match match
    copy_state(model, state_of(fragment), &before)
    fragment.inside += score_word(model, &before, word, state_of(fragment), &match)
    if (
        fragment.prefix_count == fragment.length
        and match.length == fragment.length + 1 < model.order
        and match.flags & EXTENDS_LEFT
    ):
        prefixes_of(model, fragment)[fragment.length] = Prefix(
            match.hash, match.slot, match.probability
        )
        fragment.prefix_count += 1
    fragment.length += 1


cdef inline void finish_fragment(Fragment* fragment) noexcept nogil:
    fragment.signature = hash_state(state_of(fragment))


cdef inline double usual_context_gain() noexcept nogil:
    """What a fitting context may add to a run's score, in log10."""
    return 1.3


cdef inline float context_gain_of(const NgramView* model, const Fragment* fragment) noexcept nogil:
    """More for a rarer first word, and less where fewer words can be reached from over the edge."""
    if not fragment.prefix_count:
        return 0
    cdef double gain = usual_context_gain() - 0.1 * prefixes_of(model, fragment).probability
    return gain if fragment.prefix_count > 1 else gain - 0.5


cdef inline void prefetch_ngram(
    const NgramView* model, uint64_t hash, int32_t length
) noexcept nogil:
    cdef const Entry* home = home_entry(model, hash, length)
    prefetch(home)
    prefetch(home + USUAL_REACH)


cdef inline void prefetch_edge(
    const NgramView* model, const Fragment* fragment, const State* before
) noexcept nogil:
    """Fetch the bigram that would reach over the run's left edge."""
    if fragment.prefix_count > 0 and before.length > 0:
        prefetch_ngram(
            model, extend_hash(prefixes_of(model, fragment).hash, before.history[0].word), 2
        )


cdef inline void prefetch_longer(
    const NgramView* model, const Match* match, const Context* history, int32_t count
) noexcept nogil:
    cdef uint64_t hash = match.hash
    cdef int32_t index
    for index in range(min(count, model.order - match.length)):
        hash = extend_hash(hash, history[index].word)
        prefetch_ngram(model, hash, match.length + index + 1)


cdef inline bint probe_edge(
    const NgramView* model, const Fragment* fragment, const State* before
) noexcept nogil:
    """Whether a run is joined to its context. If so, fetch the longer n-grams it may need."""
    cdef const Prefix* prefixes = prefixes_of(model, fragment)
    if fragment.prefix_count == 0 or before.length == 0:
        return fragment.length == 0
    cdef Match match = match_of(prefixes, 1)
    if not extend_left(model, &match, before.history[0].word):
        return False
    if match.flags & EXTENDS_LEFT:
        prefetch_longer(model, &match, &before.history[1], min(before.length - 1, 2))
    if fragment.prefix_count > 1 and match.flags & EXTENDS_RIGHT:
        match = match_of(&prefixes[1], 2)
        prefetch_longer(model, &match, before.history, min(before.length, 2))
        if fragment.prefix_count > 2:
            match = match_of(&prefixes[2], 3)
            prefetch_longer(model, &match, before.history, 1)
    return True
