"""Parses the lines of a Moses-style n-best list: `id ||| text ||| features ||| total ||| ...`."""

from libc.float cimport FLT_MAX
from libc.math cimport NAN, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr, memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport copy_into
from _fastsmt.support.numbers cimport parse_count, parse_number
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, is_separator, line_at, next_token
)
from _fastsmt.text.vocabulary cimport (
    VocabularyBuilder, add_word, finish_vocabulary, start_vocabulary
)

from collections import Counter, namedtuple

from _fastsmt.support.errors import InputError
from _fastsmt.tuning.sparse import SparseRows

Block = namedtuple("Block", "sentences text labels features sparse totals cuts")

cdef enum:
    MOST_LABEL_BYTES = 1 << 24         # a label is repeated for each of its values


cdef struct Parser:
    vector[int64_t] sentences
    LinesBuilder text
    vector[float] features
    vector[double] totals              # nan where a line has none
    vector[int64_t] cuts               # where each line's features end, and where its total does
    VocabularyBuilder sparse_names
    vector[int64_t] sparse_offsets
    vector[int32_t] sparse_ids
    vector[float] sparse_values
    string labels                      # of the line at hand: each dense value's, then a space


cdef int refuse(const char* problem, Text culprit) except -1 with gil:
    raise InputError(problem.decode().format(culprit.data[:culprit.size].decode()[:60]))


cdef bint next_column(Text* rest, Text* column) noexcept nogil:
    """Cut off all before the next token `|||`. If there is none, take all and return False."""
    cdef const char* end = rest.data + rest.size
    cdef const char* bar = <const char*>memchr(rest.data, c"|", rest.size)
    while bar != NULL and end - bar >= 3:
        if (
            memcmp(bar, b"|||", 3) == 0
            and (bar == rest.data or is_separator((bar - 1)[0]))
            and (bar + 3 == end or is_separator(bar[3]))
        ):
            column[0] = trimmed(Text(rest.data, bar - rest.data))
            rest[0] = Text(bar + 3, end - bar - 3)
            return True
        bar = <const char*>memchr(bar + 1, c"|", end - bar - 1)
    column[0] = trimmed(rest[0])
    rest[0] = Text(end, 0)
    return False


cdef bint first_column(Text* rest, Text* column) noexcept nogil:
    """As `next_column`, but a number cannot hold a bar, so no space need part it from `|||`."""
    cdef const char* bar = <const char*>memchr(rest.data, c"|", rest.size)
    if bar == NULL or rest.data + rest.size - bar < 3 or memcmp(bar, b"|||", 3) != 0:
        return next_column(rest, column)
    column[0] = trimmed(Text(rest.data, bar - rest.data))
    rest[0] = Text(bar + 3, rest.data + rest.size - bar - 3)
    return True


cdef inline Text trimmed(Text text) noexcept nogil:
    while text.size and is_separator(text.data[0]):
        text = Text(text.data + 1, text.size - 1)
    while text.size and is_separator(text.data[text.size - 1]):
        text.size -= 1
    return text


cdef inline int read_value(Text token, double* value) except -1 nogil:
    if not parse_number(token.data, token.size, value) or not fabs(value[0]) <= FLT_MAX:
        refuse("expected a finite number, not {!r}; correct or remove this hypothesis", token)
    return 0


cdef inline Py_ssize_t label_size(Text token) noexcept nogil:
    """The bytes of `Name=` or `name:` that start a token, which are 0 in a bare value."""
    cdef Py_ssize_t size = token.size
    if token.data[size - 1] != c":":
        while size and token.data[size - 1] != c"=":
            size -= 1
    return size


cdef int end_group(Parser* parser, Text label, Py_ssize_t count) except -1 nogil:
    """Give the last `count` values their label, or move a sparse feature to where it belongs."""
    cdef Py_ssize_t _
    if count == 0 and label.size:
        refuse("the feature {} has no value", label)
    if count == 1 and memchr(label.data, c"_", label.size) != NULL:
        parser.sparse_ids.push_back(add_word(&parser.sparse_names, label))
        parser.sparse_values.push_back(parser.features.back())
        parser.features.pop_back()
        return 0
    if count * label.size > MOST_LABEL_BYTES:
        refuse("the feature {} has too many values", label)
    for _ in range(count):
        parser.labels.append(label.data, label.size)
        parser.labels.push_back(c" ")
    return 0


cdef int read_features(Parser* parser, Text column) except -1 nogil:
    cdef Text token, label = Text(column.data, 0)
    cdef Py_ssize_t count = 0, size
    cdef double value
    parser.labels.clear()
    while next_token(&column, &token):
        size = label_size(token)
        if size:
            end_group(parser, label, count)
            label, count = Text(token.data, size - 1), 0
        if size < token.size:
            read_value(Text(token.data + size, token.size - size), &value)
            parser.features.push_back(<float>value)
            count += 1
    end_group(parser, label, count)
    parser.sparse_offsets.push_back(parser.sparse_ids.size())
    return 0


cdef int read_line(Parser* parser, Text line) except -1 nogil:
    cdef Text rest = line, number, text, features, total
    cdef int64_t sentence
    cdef double value = NAN
    if not (first_column(&rest, &number) and next_column(&rest, &text)):
        refuse("expected `id ||| text ||| features ||| total`, not {!r}", line)
    if not parse_count(number.data, number.size, &sentence):
        refuse("expected a sentence number before the first |||, not {!r}", number)
    parser.sentences.push_back(sentence)
    parser.text.data.append(text.data, text.size)
    end_line(&parser.text)
    next_column(&rest, &features)
    read_features(parser, features)
    next_column(&rest, &total)
    if total.size:
        read_value(total, &value)
    parser.totals.push_back(value)
    parser.cuts.push_back(features.data + features.size - line.data)
    parser.cuts.push_back(total.data + total.size - line.data)
    return 0


cdef list split_labels(const string& labels):
    names = labels.data()[:labels.size()].decode().split(" ")
    names.pop()
    return names


cdef str describe(list labels):
    groups = [f"{count} of {label or 'no name'}" for label, count in Counter(labels).items()]
    return f"{len(labels)} ({', '.join(groups)[:200]})"


def parse_nbest(Lines lines not None, str name, int64_t first_line, list labels=None):
    """The columns of `lines`, which start at line `first_line` of the file `name`.

    Every line must have a dense value for each of `labels`; by default, the first line sets them.
    """
    cdef Parser parser
    cdef string expected = "".join([f"{label} " for label in labels or ()]).encode()
    cdef Py_ssize_t index = 0, count = len(lines)
    start_vocabulary(&parser.sparse_names, NULL)
    parser.sparse_offsets.push_back(0)
    try:
        with nogil:
            while index < count:
                read_line(&parser, line_at(&lines.view, index))
                if index == 0 and labels is None:
                    copy_into(expected, parser.labels)
                if parser.labels != expected:
                    raise InputError(
                        f"the features are {describe(split_labels(parser.labels))}, but on "
                        f"line 1 they are {describe(split_labels(expected))}; all lines need the "
                        "same ones in the same order, except for sparse ones, with _ in the name"
                    )
                index += 1
    except InputError as error:
        raise InputError(f"{name}, line {first_line + index}: {error}") from None
    return finish_block(&parser, split_labels(expected))


cdef object finish_block(Parser* parser, list labels):
    cdef Py_ssize_t count = parser.sentences.size()
    features = copy_to_array(parser.features.data(), parser.features.size(), "float32")
    return Block(
        copy_to_array(parser.sentences.data(), count, "int64"),
        finish_lines(&parser.text),
        labels,
        features.reshape(count, len(labels)),
        SparseRows(
            finish_vocabulary(&parser.sparse_names),
            copy_to_array(parser.sparse_offsets.data(), count + 1, "int64"),
            copy_to_array(parser.sparse_ids.data(), parser.sparse_ids.size(), "int32"),
            copy_to_array(parser.sparse_values.data(), parser.sparse_values.size(), "float32"),
        ),
        copy_to_array(parser.totals.data(), count, "float64"),
        copy_to_array(parser.cuts.data(), 2 * count, "int64").reshape(count, 2),
    )
