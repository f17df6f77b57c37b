"""Spells hypotheses as Moses prints them: with source spans, unknown words marked, and links."""

from libc.stdint cimport int32_t, int64_t
from libcpp.string cimport string

from _fastsmt.decoding.segments cimport Segment
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.numbers cimport append_dashed, append_integer
from _fastsmt.text.escaping cimport append_escaped
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)


cdef struct Decoration:
    bint spans                     # whether `|first-last|` follows each phrase
    string prefix, suffix          # round each unknown word


def decorate(translations, bint spans, str prefix not None, str suffix not None):
    """Each hypothesis, escaped and with a space after every word. It needs the segments."""
    cdef Lines text = translations.text
    cdef const Segment* segments = <const Segment*>array_data(translations.segments, "int32")
    cdef const int64_t* offsets = <const int64_t*>array_data(translations.segment_offsets, "int64")
    cdef Decoration decoration
    cdef LinesBuilder builder
    cdef int64_t hypothesis, index
    cdef Text rest
    decoration.spans = spans
    decoration.prefix, decoration.suffix = prefix.encode(), suffix.encode()
    with nogil:
        for hypothesis in range(text.view.count):
            rest = line_at(&text.view, hypothesis)
            for index in range(offsets[hypothesis], offsets[hypothesis + 1]):
                append_phrase(&builder.data, &rest, &segments[index], &decoration)
            end_line(&builder)
    return finish_lines(&builder)


cdef int append_phrase(
    string* output, Text* rest, const Segment* segment, const Decoration* decoration
) except -1 nogil:
    """Move the segment's words from `rest` to `output`."""
    cdef bint unknown = segment.origin < 0
    cdef Text token
    for _ in range(segment.target_end - segment.target_start):
        if not next_token(rest, &token):
            break
        if unknown:
            output.append(decoration.prefix)
        append_escaped(output, token)
        if unknown:
            output.append(decoration.suffix)
        output.push_back(c" ")
    if decoration.spans and segment.target_end > segment.target_start:
        output.push_back(c"|")
        append_dashed(output, segment.source_start, segment.source_end - 1)
        output.append(<const char*>b"| ", 2)
    return 0


def format_columns(translations, bytes before_spans, bytes before_links):
    """For each hypothesis, its ` source=target` spans and then its `i-j ` links.

    Each of the two columns follows the text given for it, and is left out if that is None.
    """
    cdef const Segment* segments = <const Segment*>array_data(translations.segments, "int32")
    cdef const int64_t* offsets = <const int64_t*>array_data(translations.segment_offsets, "int64")
    cdef const int32_t* links = <const int32_t*>array_data(translations.links, "int32")
    cdef const int64_t* link_offsets = <const int64_t*>array_data(
        translations.link_offsets, "int64"
    )
    cdef bint with_spans = before_spans is not None, with_links = before_links is not None
    cdef string spans_label = before_spans or b"", links_label = before_links or b""
    cdef int64_t count = len(translations.text), hypothesis, index
    cdef LinesBuilder builder
    with nogil:
        for hypothesis in range(count):
            if with_spans:
                builder.data.append(spans_label)
                for index in range(offsets[hypothesis], offsets[hypothesis + 1]):
                    append_spans(&builder.data, &segments[index])
            if with_links:
                builder.data.append(links_label)
                for index in range(link_offsets[hypothesis], link_offsets[hypothesis + 1]):
                    append_dashed(&builder.data, links[2 * index], links[2 * index + 1])
                    builder.data.push_back(c" ")
            end_line(&builder)
    return finish_lines(&builder)


cdef int append_spans(string* output, const Segment* segment) except -1 nogil:
    output.push_back(c" ")
    append_span(output, segment.source_start, segment.source_end)
    output.push_back(c"=")
    return append_span(output, segment.target_start, segment.target_end)


cdef int append_span(string* output, int32_t start, int32_t end) except -1 nogil:
    if end - start > 1:
        return append_dashed(output, start, end - 1)
    return append_integer(output, start)
