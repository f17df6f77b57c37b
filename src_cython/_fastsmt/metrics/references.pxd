from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from _fastsmt.text.lines cimport Lines, LinesView


cdef inline vector[LinesView] reference_views(
    Lines hypotheses, const int64_t[::1] sentences, list references
) except *:
    """The references for use without the GIL, once each hypothesis is known to have them."""
    cdef vector[LinesView] views
    cdef Py_ssize_t sentence_count = min(map(len, references)), index
    if sentences.shape[0] != len(hypotheses):
        raise IndexError("expected one sentence number for each hypothesis")
    for index in range(sentences.shape[0]):
        if not 0 <= sentences[index] < sentence_count:
            raise IndexError("no such sentence")
    for reference in references:
        views.push_back((<Lines?>reference).view)
    return views
