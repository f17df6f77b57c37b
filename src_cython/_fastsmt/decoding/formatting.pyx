"""Writes hypotheses as a Moses n-best list."""

from libc.stdint cimport int32_t, int64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.numbers cimport append_integer, append_number
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at
from _fastsmt.text.lines cimport Lines, Text, line_at
from _fastsmt.text.vocabulary cimport spelling_of

cdef enum:
    DIGITS = 6


cdef int append_events(
    string* output, Corpus events, Py_ssize_t hypothesis, int64_t* counts
) except -1 nogil:
    """Append `name= count` for each sparse feature. `counts` is all zeros before and after."""
    cdef Sentence names = sentence_at(&events.view, hypothesis)
    cdef Text name
    cdef int32_t index, event
    for index in range(names.length):
        counts[names.words[index]] += 1
    for index in range(names.length):
        event = names.words[index]
        if counts[event] > 0:
            name = spelling_of(&events.vocabulary.view, event)
            output.push_back(c" ")
            output.append(name.data, name.size)
            output.append(<const char*>b"= ", 2)
            append_integer(output, counts[event])
            counts[event] = 0
    return 0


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
    cdef Corpus events = Corpus.encode(translations.events)
    cdef vector[int64_t] counts = vector[int64_t](len(events.vocabulary))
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
                if hypothesis < events.view.count:
                    append_events(&output, events, hypothesis, counts.data())
                output.append(<const char*>b" ||| ", 5)
                append_number(&output, scores[hypothesis], DIGITS)
                if tails is not None:
                    line = line_at(&tails.view, hypothesis)
                    output.append(line.data, line.size)
                output.push_back(c"\n")
    return <bytes>output
