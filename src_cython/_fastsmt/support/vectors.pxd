cdef extern from "_fastsmt/support/vectors.h" nogil:
    # `vectorized(function, arguments...)` calls a function of this module that returns an int.
    int vectorized "FASTSMT_VECTORIZED"(...) except? -1
    int vectorized_safely "FASTSMT_VECTORIZED"(...) noexcept   # for one that cannot raise
