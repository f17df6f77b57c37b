# An n-gram model laid out for queries, the same in memory and in a mapped file.
#
# Unigrams are indexed by word. Each higher order is a hash table, in which an n-gram's home comes
# from the hash of its words, last word first, so it is known before any memory is read. There are
# two layouts, and only `extend_left` and `home_entry` tell them apart. buckets.pxd has the compact.
# A `Foreign` layout, of another toolkit's file, brings its own functions for words and for n-grams.
#
# The exact one is a probing table, whose key is an n-gram's first word and the slot of the n-gram
# that is left without that word. So every suffix of an n-gram has an entry. Where an ARPA file
# pruned a suffix or a prefix, a FILLER stands in, with the probability that backing off gives and
# no back-off weight.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from _fastsmt.lm.buckets cimport BACKOFF_LEVELS, HAS_LONGER, Bucket, Codes, Levels, find_codes
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.support.hashing cimport bucket_of, extend_hash
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport Vocabulary, find_word, same_text


cdef enum:
    MAX_ORDER = 12
    USUAL_REACH = 3                # slots past its home within which most searches end

cdef enum:
    WORD_MASK = 0x0FFFFFFF         # the word's part of `Entry.word`; all of it in a free slot
    EXTENDS_LEFT = 0x10000000      # a longer n-gram ends with this one
    EXTENDS_RIGHT = 0x20000000     # a longer n-gram starts with this one, or it has a back-off
    FILLER = 0x40000000


cdef struct Entry:
    uint32_t suffix                # slot of the n-gram without its first word; 0 in a unigram
    uint32_t word                  # the first word, and the flags
    float probability              # log10
    float backoff                  # log10


cdef struct Match:                 # an n-gram that the model has
    uint64_t hash
    uint32_t slot                  # of no use in the compact layout
    int32_t length
    uint32_t flags                 # EXTENDS_LEFT and EXTENDS_RIGHT; other bits mean nothing
    float probability
    float backoff


cdef struct Foreign:               # each function takes `layout` first
    const void* layout
    int32_t (*find)(const void*, Text) noexcept nogil      # a word's id, or that of <unk>
    bint (*extend)(const void*, Match*, int32_t) noexcept nogil        # `extend_left`
    void (*fetch)(const void*, const int32_t*, Py_ssize_t) noexcept nogil  # `prefetch_suffixes`


cdef struct NgramView:
    int32_t order
    int32_t unknown, begin, end    # ids of <unk>, <s> and </s>: unless foreign, the last three
    const Entry* entries[MAX_ORDER]    # by length less one
    uint32_t capacities[MAX_ORDER]     # slots in each of them, or buckets
    const Bucket* buckets[MAX_ORDER]   # in place of `entries` from bigrams up, if compact
    const Levels* levels               # by length less two; NULL unless the layout is compact
    const Foreign* foreign             # or NULL. If set, `entries` has only the unigrams.


cdef struct Context:
    int32_t word
    float backoff                  # of the n-gram from this word to the most recent


cdef struct State:                 # the shortest history that still matters (Heafield 2011)
    int32_t length
    Context history[MAX_ORDER - 1]     # most recent first; only `length` of them are ever touched


cdef class ForeignLayout:
    cdef readonly object data      # the file's bytes
    cdef Foreign view


cdef class NgramTable:
    cdef readonly Vocabulary vocabulary
    cdef readonly tuple entries    # for each order, a uint32 array of `Entry` or `Bucket` rows
    cdef readonly object levels    # a float32 array with one `Levels` a row, or None
    cdef readonly tuple counts     # n-grams of each order, fillers aside
    cdef readonly ForeignLayout foreign    # or None. If set, the vocabulary is empty.
    cdef NgramView view


cdef inline int32_t marker_index(Text token) noexcept nogil:
    """Which of MARKERS a token is, or ABSENT."""
    if token.data[0] != c"<":
        return ABSENT
    if same_text(token, Text(b"<s>", 3)):
        return 1
    if same_text(token, Text(b"</s>", 4)):
        return 2
    return 0 if same_text(token, Text(b"<unk>", 5)) else ABSENT


cdef inline int32_t find_model_word(NgramTable table, Text spelling) noexcept nogil:
    """The id of a word of the text, which is never a marker; or that of <unk>."""
    cdef const Foreign* foreign = table.view.foreign
    if foreign != NULL:
        if spelling.size and marker_index(spelling) != ABSENT:
            return table.view.unknown
        return foreign.find(foreign.layout, spelling)
    cdef int32_t word = find_word(&table.vocabulary.view, spelling)
    return word if word != ABSENT else table.view.unknown


cdef inline void take_entry(Match* match, const Entry* entry) noexcept nogil:
    match.flags = entry.word
    match.probability = entry.probability
    match.backoff = entry.backoff


cdef inline Match match_word(const NgramView* model, int32_t word) noexcept nogil:
    cdef Match match
    take_entry(&match, &model.entries[0][word])
    match.hash = extend_hash(0, word)
    match.slot = word
    match.length = 1
    return match


cdef inline const Entry* home_entry(
    const NgramView* model, uint64_t hash, int32_t length
) noexcept nogil:
    """Where the search for an n-gram starts, for prefetching alone."""
    cdef uint64_t home = bucket_of(hash, model.capacities[length - 1])
    if model.levels != NULL:
        return <const Entry*>&model.buckets[length - 1][home]
    return &model.entries[length - 1][home]


cdef inline bint extend_left(const NgramView* model, Match* match, int32_t word) noexcept nogil:
    """Put `word` before the match if the model has that n-gram; return whether it does."""
    if match.length >= model.order or not match.flags & EXTENDS_LEFT:
        return False
    if model.levels != NULL:
        return extend_compact(model, match, word)
    if model.foreign != NULL:
        return model.foreign.extend(model.foreign.layout, match, word)
    return extend_exact(model, match, word)


cdef inline bint extend_compact(const NgramView* model, Match* match, int32_t word) noexcept nogil:
    cdef uint64_t hash = extend_hash(match.hash, word)
    cdef const Codes* codes = find_codes(
        model.buckets[match.length], model.capacities[match.length], hash
    )
    if codes == NULL:
        return False
    cdef const Levels* levels = &model.levels[match.length - 1]
    cdef uint32_t backoff = codes.backoff & (BACKOFF_LEVELS - 1)
    match.flags = <uint32_t>EXTENDS_LEFT * (codes.backoff >= HAS_LONGER)
    match.flags |= <uint32_t>EXTENDS_RIGHT * (backoff != 0)
    match.probability = levels.probabilities[codes.probability]
    match.backoff = levels.backoffs[backoff]
    match.hash = hash
    match.length += 1
    return True


cdef inline bint extend_exact(const NgramView* model, Match* match, int32_t word) noexcept nogil:
    cdef const Entry* entries = model.entries[match.length]
    cdef uint32_t capacity = model.capacities[match.length]
    cdef uint64_t hash = extend_hash(match.hash, word)
    cdef uint32_t slot = <uint32_t>bucket_of(hash, capacity)
    cdef bint wrapped = False
    cdef int32_t found
    while True:
        found = entries[slot].word & WORD_MASK
        if found == word and entries[slot].suffix == match.slot:
            take_entry(match, &entries[slot])
            match.hash = hash
            match.slot = slot
            match.length += 1
            return True
        if found == WORD_MASK:
            return False
        slot += 1
        if slot == capacity:
            if wrapped:        # only a damaged table has no free slot
                return False
            slot, wrapped = 0, True


cdef inline float score_word(
    const NgramView* model, const State* before, int32_t word, State* after, Match* match
) noexcept nogil:
    """log10 p(word | before), and the longest match. `after` must not be `before`."""
    cdef int32_t index
    cdef float score
    match[0] = match_word(model, word)
    after.length = 0
    while True:
        if match.length < model.order:
            after.history[match.length - 1].word = word
            after.history[match.length - 1].backoff = match.backoff
            if match.flags & EXTENDS_RIGHT:
                after.length = match.length
        if match.length > before.length:
            break
        word = before.history[match.length - 1].word
        if not extend_left(model, match, word):
            break
    score = match.probability
    for index in range(match.length - 1, before.length):
        score += before.history[index].backoff
    return score


cdef inline void begin_sentence(const NgramView* model, State* state) noexcept nogil:
    """The state after <s>."""
    state.length = 0
    if model.order > 1:
        state.length = 1
        state.history[0].word = model.begin
        state.history[0].backoff = model.entries[0][model.begin].backoff


cdef inline uint64_t hash_state(const State* state) noexcept nogil:
    cdef uint64_t hash = 0
    cdef int32_t index
    for index in range(state.length):
        hash = extend_hash(hash, state.history[index].word)
    return hash


cdef inline void prefetch_suffixes(
    const NgramView* model, const int32_t* words, Py_ssize_t count
) noexcept nogil:
    """Start to fetch every n-gram that `words` ends with."""
    prefetch_probes(model, words, count, 0)


cdef inline void prefetch_probes(
    const NgramView* model, const int32_t* words, Py_ssize_t count, int32_t reach
) noexcept nogil:
    """`prefetch_suffixes`, with the `reach` slots after each home, which may cross a cache line."""
    cdef uint64_t hash = extend_hash(0, words[count - 1])
    cdef int32_t length
    if model.foreign != NULL:
        model.foreign.fetch(model.foreign.layout, words, count)
        return
    for length in range(2, <int32_t>min(count, model.order) + 1):
        hash = extend_hash(hash, words[count - length])
        prefetch(home_entry(model, hash, length))
        if reach:
            prefetch(home_entry(model, hash, length) + reach)
