cdef class Formula:
    cdef readonly Py_ssize_t width         # counts in a row
    cdef readonly int direction            # 1 if a higher score is better, -1 if a lower one is

    cdef double score(self, const double* counts) noexcept nogil
