# Along a search direction each hypothesis's model score is a line, offset + step * slope, and a
# sentence's best hypothesis is the highest line (Och 2003).

from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef struct Line:
    double slope                   # hypothesis features . search direction
    double offset                  # hypothesis features . current weights
    double start                   # step at which this line becomes the highest
    int32_t hypothesis             # counted from the sentence's first


cdef struct Envelope:
    const double* slopes           # of each hypothesis of the sentence at hand
    const double* offsets          # likewise
    vector[int32_t] candidates     # a stack of ever shorter lists of hypotheses
    vector[Line] lines             # the result, by rising slope and rising start


cdef int find_envelope(
    Envelope* envelope, const double* slopes, const double* offsets, int32_t count
) except -1 nogil
