"""Queries by word and by sentence, with the kenlm package's names and conventions.

Those differ from the table's own: <s>, </s> and <unk> in text are the markers, any ASCII white
space parts words, and a sentence's score is summed in single precision.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int32_t
from libc.string cimport memchr
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.lm.table cimport (
    MAX_ORDER, USUAL_REACH, Context, Foreign, Match, NgramTable, NgramView, State as History,
    begin_sentence, hash_state, marker_index, prefetch_probes, score_word
)
from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.text.escaping cimport unescape
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport VocabularyView, find_word

from _fastsmt.support.errors import ArgumentTypeError, InputError

cdef enum:
    WORDS_AHEAD = 12       # how far the fetching of n-grams runs ahead of their scoring


cdef struct Lexicon:
    const VocabularyView* vocabulary
    const Foreign* foreign     # in its place, unless NULL
    int32_t unknown        # the id of <UNK> in a model that has it, and otherwise of <unk>
    bint unescapes         # whether a word may be asked for as an ARPA file would spell it


cdef struct Sentences:
    vector[int32_t] words      # one sentence after another, with the markers that were asked for
    vector[Py_ssize_t] ends    # where each stops
    bint bos, eos              # whether each starts with <s>, and ends with </s>


@cython.final
@cython.freelist(8)
cdef class FullScoreReturn:
    """A word's log10 probability, the length of the n-gram that matched, and if it is unknown."""

    cdef readonly float log_prob
    cdef readonly int ngram_length
    cdef readonly bint oov

    def __init__(self, log_prob, ngram_length, oov):
        self.log_prob, self.ngram_length, self.oov = log_prob, ngram_length, oov

    def __repr__(self):
        return f"FullScoreReturn({self.log_prob!r}, {self.ngram_length}, {self.oov})"

    def __reduce__(self):
        return FullScoreReturn, (self.log_prob, self.ngram_length, self.oov)


@cython.freelist(64)
cdef class State:
    """The words before the next one, as far as they matter. States compare and hash by those."""

    cdef History state

    def __eq__(self, other):
        if not isinstance(other, State):
            return NotImplemented
        return compare(&self.state, &(<State>other).state) == 0

    def __lt__(self, State other not None):
        return compare(&self.state, &other.state) < 0

    def __le__(self, State other not None):
        return compare(&self.state, &other.state) <= 0

    def __hash__(self):
        return <Py_hash_t>hash_state(&self.state)

    def __copy__(self):
        cdef State copy = State.__new__(State)
        copy.state = self.state
        return copy

    def __deepcopy__(self, memo=None):
        return self.__copy__()

    def __reduce__(self):
        cdef Context context
        history = self.state.history
        return State, (), [
            (context.word, context.backoff) for context in history[:self.state.length]
        ]

    def __setstate__(self, list history not None):
        if len(history) >= MAX_ORDER:
            raise InputError("a pickled State is damaged")
        for index, (word, backoff) in enumerate(history):
            self.state.history[index] = Context(word, backoff)
        self.state.length = len(history)


cdef class Scorer:
    """The queries of `fastsmt.compat.kenlm.Model`, which adds the loading and the threads."""

    cdef NgramTable table
    cdef Lexicon lexicon

    def __init__(self, NgramTable table not None, bint unescapes):
        if self.table is not None:     # another thread may be reading it
            raise InputError("this model is loaded already; make a new one")
        cdef int32_t unknown = find_word(&table.vocabulary.view, Text(b"<UNK>", 5))
        self.table = table
        self.lexicon.vocabulary = &table.vocabulary.view
        self.lexicon.foreign = table.view.foreign
        self.lexicon.unknown = unknown if unknown != ABSENT else table.view.unknown
        self.lexicon.unescapes = unescapes

    @property
    def order(self):
        """The number of words in the longest n-grams."""
        return model_of(self).order

    def score(self, sentence, bint bos=True, bint eos=True):
        """The log10 probability of a sentence: after <s> if `bos`, and with </s> if `eos`."""
        cdef Sentences encoded
        cdef float total = 0
        encode_one(self, sentence, bos, eos, &encoded)
        score_sentences(&self.table.view, &encoded, &total)
        return total

    def perplexity(self, sentence):
        """The perplexity of a whole sentence, whose end counts as a word."""
        cdef Sentences encoded
        cdef float total = 0
        encode_one(self, sentence, True, True, &encoded)
        score_sentences(&self.table.view, &encoded, &total)
        return 10.0 ** (-<double>total / (encoded.words.size() - 1))

    def full_scores(self, sentence, bint bos=True, bint eos=True):
        """Yield each word's log10 probability, its match's length, and whether it is unknown."""
        cdef Sentences encoded
        cdef History[2] states
        cdef Match match
        cdef Py_ssize_t index, fetched = 0
        cdef int32_t word
        cdef float value
        encode_one(self, sentence, bos, eos, &encoded)
        cdef const NgramView* model = &self.table.view
        start_history(model, bos, &states[bos])
        for index in range(bos, encoded.ends[0]):
            fetch_ahead(model, &encoded, index, &fetched)
            word = encoded.words[index]
            value = score_word(model, &states[index & 1], word, &states[~index & 1], &match)
            yield value, match.length, word == self.lexicon.unknown

    def BeginSentenceWrite(self, State state not None):
        """Set `state` to the start of a sentence."""
        start_history(model_of(self), True, &state.state)

    def NullContextWrite(self, State state not None):
        """Set `state` to no words at all."""
        start_history(model_of(self), False, &state.state)

    def BaseScore(self, State in_state not None, word, State out_state not None):
        """The log10 probability of `word` after `in_state`. Sets `out_state` to what follows."""
        cdef Match match
        return advance(self, in_state, look_up(self, word), out_state, &match)

    def BaseFullScore(self, State in_state not None, word, State out_state not None):
        """`BaseScore`, as a `FullScoreReturn`."""
        cdef Match match
        cdef int32_t number = look_up(self, word)
        cdef FullScoreReturn result = FullScoreReturn.__new__(FullScoreReturn)
        result.log_prob = advance(self, in_state, number, out_state, &match)
        result.ngram_length = match.length
        result.oov = number == self.lexicon.unknown
        return result

    def __contains__(self, word):
        return look_up(self, word) != self.lexicon.unknown

    def _score_run(
        self, tuple sentences not None, bint bos, bint eos, Py_ssize_t start, Py_ssize_t stop
    ):
        """The scores of `sentences[start:stop]`, worked out without the GIL."""
        cdef const NgramView* model = model_of(self)
        cdef vector[Text] texts
        cdef vector[float] totals
        cdef Sentences encoded
        cdef Text text
        for sentence in sentences[start:stop]:
            texts.push_back(text_of(sentence))
        totals.resize(texts.size())
        encoded.bos, encoded.eos = bos, eos
        with nogil:
            for text in texts:
                encode(model, &self.lexicon, text, &encoded)
            score_sentences(model, &encoded, totals.data())
        return totals


cdef inline const NgramView* model_of(Scorer scorer) except NULL:
    if scorer.table is None:
        raise InputError("this model is not loaded; call Model.__init__ with a path")
    return &scorer.table.view


cdef inline Text text_of(object text) except *:
    """The UTF-8 of a string or bytes, good for as long as that lives."""
    cdef Text result
    if isinstance(text, str):
        result.data = PyUnicode_AsUTF8AndSize(text, &result.size)
    elif isinstance(text, bytes):
        result.data, result.size = <bytes>text, len(<bytes>text)
    else:
        raise ArgumentTypeError(f"expected a string or bytes, not a {type(text).__name__}")
    return result


cdef inline int32_t look_up(Scorer scorer, object word) except -1:
    model_of(scorer)
    return word_id(&scorer.lexicon, text_of(word))


cdef inline int32_t word_id(const Lexicon* lexicon, Text spelling) except -1 nogil:
    if lexicon.foreign != NULL:
        return lexicon.foreign.find(lexicon.foreign.layout, spelling)
    cdef int32_t word = marker_index(spelling) if spelling.size else ABSENT
    if word != ABSENT:
        return lexicon.vocabulary.size + word if word else lexicon.unknown
    word = find_word(lexicon.vocabulary, spelling)
    if word == ABSENT and lexicon.unescapes and memchr(spelling.data, c"&", spelling.size):
        return escaped_word_id(lexicon, spelling)
    return word if word != ABSENT else lexicon.unknown


cdef int32_t escaped_word_id(const Lexicon* lexicon, Text spelling) except -1 nogil:
    cdef string scratch
    unescape(&spelling, &scratch)
    cdef int32_t word = find_word(lexicon.vocabulary, spelling)
    return word if word != ABSENT else lexicon.unknown


cdef inline bint is_space(unsigned char byte) noexcept nogil:
    return byte <= c" " and (byte == c" " or c"\t" <= byte <= c"\r")


cdef int encode(
    const NgramView* model, const Lexicon* lexicon, Text text, Sentences* sentences
) except -1 nogil:
    """Add a sentence to `sentences`."""
    cdef Py_ssize_t start = 0, stop
    if sentences.bos:
        sentences.words.push_back(model.begin)
    while start < text.size:
        stop = start
        while stop < text.size and not is_space(text.data[stop]):
            stop += 1
        if stop > start:
            sentences.words.push_back(word_id(lexicon, Text(text.data + start, stop - start)))
        start = stop + 1
    if sentences.eos:
        sentences.words.push_back(model.end)
    sentences.ends.push_back(sentences.words.size())
    return 0


cdef inline int encode_one(
    Scorer scorer, object sentence, bint bos, bint eos, Sentences* encoded
) except -1:
    cdef Text text = text_of(sentence)
    encoded.bos, encoded.eos = bos, eos
    encoded.words.reserve(text.size // 2 + 3)
    return encode(model_of(scorer), &scorer.lexicon, text, encoded)


cdef inline void start_history(const NgramView* model, bint bos, History* state) noexcept nogil:
    state.length = 0
    if bos:
        begin_sentence(model, state)


cdef inline void fetch_ahead(
    const NgramView* model, const Sentences* sentences, Py_ssize_t index, Py_ssize_t* fetched
) noexcept nogil:
    """Start to fetch the n-grams that end soon after `index`; `fetched` words are under way."""
    while fetched[0] < min(<Py_ssize_t>sentences.words.size(), index + WORDS_AHEAD):
        fetched[0] += 1
        prefetch_probes(model, sentences.words.const_data(), fetched[0], USUAL_REACH)


cdef void score_sentences(
    const NgramView* model, const Sentences* sentences, float* totals
) noexcept nogil:
    cdef History[2] states
    cdef Match match
    cdef Py_ssize_t sentence, index, start = 0, fetched = 0
    cdef float total
    for sentence in range(<Py_ssize_t>sentences.ends.size()):
        start += sentences.bos
        start_history(model, sentences.bos, &states[start & 1])
        total = 0
        for index in range(start, sentences.ends[sentence]):
            fetch_ahead(model, sentences, index, &fetched)
            total += score_word(
                model, &states[index & 1], sentences.words[index], &states[~index & 1], &match
            )
        totals[sentence] = total
        start = sentences.ends[sentence]


cdef inline float advance(
    Scorer scorer, State before, int32_t word, State after, Match* match
) noexcept:
    """`score_word`, for states that may be one and the same."""
    cdef History copy
    cdef const History* history = &before.state
    if before is after:
        copy = before.state
        history = &copy
    return score_word(&scorer.table.view, history, word, &after.state, match)


cdef inline int compare(const History* left, const History* right) noexcept nogil:
    """Below, at or above 0, as `left` sorts before, with or after `right`: shorter ones first."""
    cdef int32_t index
    if left.length != right.length:
        return left.length - right.length
    for index in range(left.length):
        if left.history[index].word != right.history[index].word:
            return -1 if left.history[index].word < right.history[index].word else 1
    return 0
