"""The n-gram lines of an ARPA file, parsed and formatted a run at a time."""

from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int32_t, uint32_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.lm.fields cimport CACHED_WORDS, CachedWord, Field, next_field, place_in_cache
from _fastsmt.lm.printing cimport OVERRUN, Printer, print_line
from _fastsmt.lm.table cimport (
    FILLER, MAX_ORDER, WORD_MASK, Entry, NgramTable, NgramView, marker_index
)
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport copy_into
from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.support.numbers cimport parse_number
from _fastsmt.text.escaping cimport append_escaped, unescape
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)
from _fastsmt.text.vocabulary cimport (
    Vocabulary, VocabularyBuilder, VocabularyView, add_word, find_word, finish_vocabulary,
    spelling_of, start_vocabulary
)

import numpy as np

from _fastsmt.lm.ngrams import Listing
from _fastsmt.lm.table import DAMAGED, MARKERS
from _fastsmt.support.errors import InputError, ModelError

cdef enum:
    LOG_OF_ZERO = -100     # stands for -inf, which would turn weighted sums into NaN

cdef enum Outcome:
    PARSED, BLANK, MALFORMED, UNLISTED_WORD


cdef struct Parser:
    const VocabularyView* vocabulary
    int32_t length         # words in each n-gram
    const char* limit      # the end of the text
    vector[CachedWord] cache
    bint escaped           # whether escapes in words are undone
    string scratch         # for unescaping


def collect_words(runs, bint escaped):
    """The vocabulary of the unigram lines in `runs`, which `parse_ngrams` has yet to check."""
    cdef VocabularyBuilder builder
    cdef string scratch
    cdef Lines lines
    cdef Py_ssize_t index, start, stop
    cdef Text rest, token
    start_vocabulary(&builder, NULL)
    for run in runs:
        lines, start, stop = run.lines, run.start, run.stop
        with nogil:
            for index in range(start, stop):
                rest = line_at(&lines.view, index)
                next_token(&rest, &token)
                if next_token(&rest, &token) and marker_index(token) == ABSENT:
                    if escaped:
                        unescape(&token, &scratch)
                    add_word(&builder, token)
    return finish_vocabulary(&builder)


cdef inline bint parse_weight(Text token, float* weight) noexcept nogil:
    cdef double value = 0
    if not parse_number(token.data, token.size, &value):
        return False
    weight[0] = <float>value
    if weight[0] == -INFINITY:
        weight[0] = LOG_OF_ZERO
    return isfinite(weight[0])


cdef int look_up(Parser* parser, Text token, int32_t* word) except -1 nogil:
    cdef int32_t marker = marker_index(token)
    if marker != ABSENT:
        word[0] = parser.vocabulary.size + marker
    else:
        if parser.escaped:
            unescape(&token, &parser.scratch)
        word[0] = find_word(parser.vocabulary, token)
    return 0


cdef inline int read_word(Parser* parser, const Field* field, int32_t* word) except -1 nogil:
    """Set `word` to the field's id, or ABSENT."""
    if field.head == 0:
        return look_up(parser, field.text, word)
    cdef CachedWord* cached = place_in_cache(parser.cache.data(), field)
    if cached.head != field.head or cached.tail != field.tail:
        cached.head, cached.tail = field.head, field.tail
        look_up(parser, field.text, &cached.word)
    word[0] = cached.word
    return 0


cdef int parse_line(
    Parser* parser, Text line, int32_t* words, float* probability, float* backoff
) except -1 nogil:
    """Read `probability word... [backoff]`, and return the `Outcome`."""
    cdef Field field
    cdef int32_t index
    line.size += 1         # takes in the line feed, so that a separator follows every field
    if not next_field(&line, parser.limit, &field):
        return BLANK
    if not parse_weight(field.text, probability):
        return MALFORMED
    for index in range(parser.length):
        if not next_field(&line, parser.limit, &field):
            return MALFORMED
        read_word(parser, &field, &words[index])
        if words[index] == ABSENT:
            return UNLISTED_WORD
    backoff[0] = 0
    if line.size and next_field(&line, parser.limit, &field):
        if not parse_weight(field.text, backoff) or next_token(&line, &field.text):
            return MALFORMED
    return PARSED


def parse_ngrams(run, Vocabulary vocabulary not None, str name, bint escaped):
    """The `Listing` of a run of lines from the file `name`."""
    cdef Lines lines = run.lines
    cdef Py_ssize_t index = run.start, stop = run.stop, count = 0
    cdef Parser parser
    parser.escaped = escaped
    parser.vocabulary, parser.length = &vocabulary.view, run.length
    parser.limit = lines.view.data + len(lines.data)
    parser.cache.resize(CACHED_WORDS)
    listing = Listing(
        np.empty((stop - index, parser.length), np.int32),
        np.empty(stop - index, np.float32),
        np.empty(stop - index, np.float32),
    )
    cdef int32_t* words = <int32_t*>array_data(listing.words, "int32")
    cdef float* probabilities = <float*>array_data(listing.probabilities, "float32")
    cdef float* backoffs = <float*>array_data(listing.backoffs, "float32")
    cdef int outcome = PARSED
    with nogil:
        while index < stop and (outcome == PARSED or outcome == BLANK):
            outcome = parse_line(
                &parser, line_at(&lines.view, index),
                &words[count * parser.length], &probabilities[count], &backoffs[count],
            )
            count += outcome == PARSED
            index += 1
    if outcome == PARSED or outcome == BLANK:
        return Listing(*[array[:count] for array in listing])
    expected = (
        "only words that the 1-grams list" if outcome == UNLISTED_WORD
        else f"a log probability, a {parser.length}-gram and perhaps a back-off weight"
    )
    raise InputError(
        f"{name}, line {run.lines_before + index}: expected {expected}, "
        f"not {lines[index - 1][:80]!r}"
    )


def spell_words(Vocabulary vocabulary not None):
    """Each id's word as an ARPA file has it, then padding for the `Printer`."""
    cdef LinesBuilder builder
    cdef int32_t word
    with nogil:
        for word in range(vocabulary.view.size):
            append_escaped(&builder.data, spelling_of(&vocabulary.view, word))
            end_line(&builder)
    others = Lines.from_strings([*MARKERS, " " * OVERRUN])
    return Lines.concatenate([finish_lines(&builder), others])


cdef bint trace_words(
    const NgramView* model, int32_t length, uint32_t* slots, size_t count, int32_t* words
) noexcept nogil:
    """Spell out the n-grams at `slots` as rows of `words`; return False if the table is damaged.

    All take each step down the orders together, so that their cache misses overlap. That
    overwrites `slots`.
    """
    cdef int32_t position, word
    cdef size_t index
    cdef const Entry* entry
    for position in range(length):
        for index in range(count):
            if slots[index] >= model.capacities[length - 1 - position]:
                return False
            entry = &model.entries[length - 1 - position][slots[index]]
            word = entry.word & WORD_MASK
            if word > model.end:
                return False
            words[index * length + position] = word
            slots[index] = entry.suffix
    return True


def format_ngrams(
    NgramTable table not None, Lines spellings not None, int32_t length,
    uint32_t start, uint32_t stop,
):
    """The lines for the n-grams of `length` words in a run of slots."""
    cdef const Entry* entries = table.view.entries[length - 1]
    cdef vector[uint32_t] slots, cursors
    cdef vector[int32_t] words
    cdef const Entry* entry
    cdef uint32_t slot
    cdef size_t index
    cdef Printer printer
    printer.spellings, printer.size = &spellings.view, 0
    with nogil:
        for slot in range(start, stop):
            if entries[slot].word != WORD_MASK and not entries[slot].word & FILLER:
                slots.push_back(slot)
        words.resize(slots.size() * length)
        copy_into(cursors, slots)
        if not trace_words(&table.view, length, cursors.data(), cursors.size(), words.data()):
            raise ModelError(DAMAGED)
        for index in range(slots.size()):
            entry = &entries[slots[index]]
            print_line(
                &printer, entry.probability, &words[index * length], length,
                &entry.backoff if length < table.view.order else NULL,
            )
    return printer.buffer.data()[:printer.size]


def format_counted(
    orders, weights, Lines spellings not None, int32_t length, size_t start, size_t stop
):
    """The lines for a run of the counted n-grams of `length` words, with no need of a table."""
    cdef const int32_t* first_words[MAX_ORDER]     # of the n-grams that start at each position
    cdef const uint32_t* suffixes[MAX_ORDER]
    cdef int32_t[MAX_ORDER] words
    cdef int32_t position
    cdef size_t index, ngram
    for position, ngrams in enumerate(reversed(orders[:length])):
        first_words[position] = <const int32_t*>array_data(ngrams.words, "uint32")
        suffixes[position] = <const uint32_t*>array_data(ngrams.suffixes, "uint32")
    cdef const float[::1] probabilities = weights[length - 1].probabilities
    cdef const float[::1] backoffs = weights[length - 1].backoffs
    cdef bint has_backoff = length < len(orders)
    cdef Printer printer
    printer.spellings, printer.size = &spellings.view, 0
    with nogil:
        for index in range(start, stop):
            ngram = index
            for position in range(length):
                words[position] = first_words[position][ngram]
                ngram = suffixes[position][ngram]
            print_line(
                &printer, probabilities[index], words, length,
                &backoffs[index] if has_backoff else NULL,
            )
    return printer.buffer.data()[:printer.size]
