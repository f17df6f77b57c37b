"""Word alignment. Start at agreement.pyx.

EM goes word by word, not pair by pair: one word's row of the translation table is spread into a
dense array while all its occurrences are counted. That needs no hashing, locks or per-thread
counts.

The default aligner is two HMMs that share sparse counts, laid out so that a sentence pair's are
found without hashing (`alignment/lexicon.pxd`). It has no fertility model: agreement between the
directions does that job, with no sampling. Forward-backward works on eight numbers at a time
(`support/lanes.h`).
"""
