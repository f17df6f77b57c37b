"""Writes hypotheses as a Moses n-best list."""

from libc.stdint cimport int64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.numbers cimport append_integer, append_number
from _fastsmt.text.lines cimport Lines, Text, line_at

cdef enum:
    DIGITS = 6


def format_nbest(translations, int64_t first_sentence, labels, Lines tails=None):
    """`id ||| text ||| Name= values ||| total` for each hypothesis, as UTF-8.

    `labels` has, for each feature column, what goes before its value, or None to leave it out.
    The text must be escaped already. `tails` has what follows each total, if anything does.
    """
    cdef Lines text = translations.text
    cdef const int64_t* offsets = <const int64_t*>array_data(translations.offsets, "int64")
    cdef const double* scores = <const double*>array_data(translations.scores, "float64")
    cdef const float* features = <const float*>array_data(translations.features, "float32")
    cdef Py_ssize_t sentences = len(translations.offsets) - 1, sentence
    cdef vector[string] before = [(label or "").encode() for label in labels]
    cdef size_t columns = before.size(), column
    cdef int64_t hypothesis
    cdef string output
    cdef Text line
    if translations.features.shape != (len(text), columns):
        raise ValueError("there must be one label for each feature column")
    if tails is not None and len(tails) != len(text):
        raise ValueError("there must be one tail for each hypothesis")
    with nogil:
        for sentence in range(sentences):
            for hypothesis in range(offsets[sentence], offsets[sentence + 1]):
                line = line_at(&text.view, hypothesis)
                append_integer(&output, first_sentence + sentence)
                output.append(<const char*>b" ||| ", 5)
                output.append(line.data, line.size)
                output.append(<const char*>b" |||", 4)
                for column in range(columns):
                    if not before[column].empty():
                        output.append(before[column])
                        append_number(&output, features[hypothesis * columns + column], DIGITS)
                output.append(<const char*>b" ||| ", 5)
                append_number(&output, scores[hypothesis], DIGITS)
                if tails is not None:
                    line = line_at(&tails.view, hypothesis)
                    output.append(line.data, line.size)
                output.push_back(c"\n")
    return <bytes>output
