from libc.stdint cimport int32_t, int64_t


cdef enum:
    WIDEST_JUMP = 64               # the width of a coverage window


cdef struct Settings:
    int64_t beam                   # hypotheses kept in a stack
    double threshold               # how far below a stack's best a hypothesis may be
    int32_t distortion_limit       # 0 to WIDEST_JUMP
    int32_t max_phrase_length      # source words
    bint drop_unknown              # leave out unknown words that have no digit
    int64_t nbest
    bint distinct
    bint with_features
    bint with_segments
    bint with_links
