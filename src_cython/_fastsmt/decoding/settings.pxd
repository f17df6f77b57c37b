# What one call asks of the decoder. Python passes it as a dict with these keys.

from libc.stdint cimport int32_t, int64_t


cdef struct Settings:
    int64_t beam                   # hypotheses kept in a stack
    double threshold               # how far below a stack's best a hypothesis may be
    int32_t distortion_limit       # 0 to 64, the width of a coverage window
    int32_t max_phrase_length      # source words
    bint drop_unknown              # leave out unknown words that have no digit
    int64_t nbest                  # hypotheses wanted for a sentence
    bint distinct                  # no two of them have the same words
    bint with_features             # these three: which parts of `Translations` are filled
    bint with_segments
    bint with_links
