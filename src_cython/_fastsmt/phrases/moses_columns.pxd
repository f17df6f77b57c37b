# The columns of one line of a Moses phrase or reordering table. Whatever cannot be read raises
# an InputError that names the file and the line.

from cpython.ref cimport PyObject
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport isfinite, log
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memchr, memset

from _fastsmt.phrases.table cimport LOWEST_SCORE, MAX_PHRASE_LENGTH, link_cells
from _fastsmt.phrases.writing cimport set_link
from _fastsmt.support.hashing cimport extend_hash, hash_bytes
from _fastsmt.support.numbers cimport parse_dashed, parse_number
from _fastsmt.text.lines cimport Text, next_token


cdef struct Line:
    Text rest              # the columns not yet taken
    bint has_more          # whether there is another column, even an empty one
    int64_t index          # within its block
    PyObject* make_error   # called with the index, the name of the problem and the text at fault


cdef struct Phrase:
    Text words[MAX_PHRASE_LENGTH]  # still escaped
    int32_t length
    uint64_t hash


cdef inline int refuse(const Line* line, const char* problem, Text text) except -1 with gil:
    quoted = PyUnicode_DecodeUTF8(<char*>text.data, min(text.size, 80), "replace").strip()
    raise (<object>line.make_error)(line.index, problem.decode(), quoted)


cdef inline const char* find_byte(const char* start, const char* end, char byte) noexcept nogil:
    return <const char*>memchr(start, byte, end - start) if start < end else NULL


cdef inline bint is_blank(Text text) noexcept nogil:
    cdef Text token
    return not next_token(&text, &token)


cdef inline Text next_column(Line* line) noexcept nogil:
    """Cut off the text up to the next `|||`. Columns past the last are empty."""
    cdef Text column = line.rest
    cdef const char* end = column.data + column.size
    cdef const char* bar = find_byte(column.data, end, c"|")
    while bar != NULL and not (end - bar >= 3 and bar[1] == c"|" and bar[2] == c"|"):
        bar = find_byte(bar + 1, end, c"|")
    line.has_more = bar != NULL
    line.rest.data = bar + 3 if line.has_more else end
    line.rest.size = end - line.rest.data
    if line.has_more:
        column.size = bar - column.data
    return column


cdef inline int read_phrase(Line* line, Phrase* phrase) except -1 nogil:
    """Read the next column, which must not be the last, as a phrase."""
    cdef Text column = next_column(line)
    cdef Text rest = column, word
    if not line.has_more:
        refuse(line, "columns", column)
    cdef bint has_bar = find_byte(column.data, column.data + column.size, c"|") != NULL
    phrase.length = 0
    phrase.hash = 0
    while next_token(&rest, &word):
        if phrase.length == MAX_PHRASE_LENGTH:
            refuse(line, "length", column)
        if word.data[0] == c"[" and word.data[word.size - 1] == c"]":
            refuse(line, "syntax", word)
        if has_bar and find_byte(word.data + 1, word.data + word.size - 1, c"|") != NULL:
            refuse(line, "factors", word)
        phrase.words[phrase.length] = word
        phrase.length += 1
        phrase.hash = extend_hash(phrase.hash, hash_bytes(word.data, word.size))
    return 0


cdef inline int read_scores(Line* line, float* scores, int32_t count) except -1 nogil:
    """Read the next column as exactly `count` probabilities, and keep their logarithms."""
    cdef Text column = next_column(line)
    cdef Text rest = column, token
    cdef double probability = 0
    cdef int32_t found = 0
    while next_token(&rest, &token):
        if not parse_number(token.data, token.size, &probability):
            refuse(line, "sparse" if memchr(token.data, c"=", token.size) else "number", token)
        if probability < 0 or not isfinite(probability):
            refuse(line, "probability", token)
        if found < count:
            scores[found] = <float>max(log(probability), <double>LOWEST_SCORE)
        found += 1
    if found != count:
        refuse(line, "score count", column)
    return 0


cdef inline int read_links(
    Line* line, int32_t source_length, int32_t target_length, uint32_t* links
) except -1 nogil:
    """Read the next column, of `i-j` links, into a bit matrix."""
    cdef Text rest = next_column(line), token
    cdef int64_t source = 0, target = 0
    memset(links, 0, link_cells(source_length, target_length) * sizeof(uint32_t))
    while next_token(&rest, &token):
        if not (
            parse_dashed(token.data, token.size, &source, &target)
            and source < source_length
            and target < target_length
        ):
            refuse(line, "link", token)
        set_link(links, target_length, <int32_t>source, <int32_t>target)
    return 0


cdef inline float next_count(Text* counts) noexcept nogil:
    """The next of the counts, or 0. Decoders ignore this column, so anything may stand in it."""
    cdef Text token
    cdef double count = 0
    if next_token(counts, &token) and parse_number(token.data, token.size, &count):
        return <float>count
    return 0


cdef inline int skip_properties(Line* line) except -1 nogil:
    """Pass over what follows the counts: sparse features, which must be none, and `{{...}}`."""
    cdef Text column = next_column(line)
    cdef Text rest = column, token
    if next_token(&rest, &token) and token.data[0] != c"{":
        refuse(line, "sparse", column)
    return 0
