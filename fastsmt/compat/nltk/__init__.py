"""Drop-ins for `nltk.translate`, with its signatures and results. NLTK is not needed."""

from fastsmt.compat.nltk._bleu import (
    brevity_penalty,
    closest_ref_length,
    corpus_bleu,
    sentence_bleu,
)
from fastsmt.compat.nltk._nist import corpus_nist, sentence_nist
from fastsmt.compat.nltk._precision import modified_precision
from fastsmt.compat.nltk._smoothing import SmoothingFunction

__all__ = [
    "SmoothingFunction",
    "brevity_penalty",
    "closest_ref_length",
    "corpus_bleu",
    "corpus_nist",
    "modified_precision",
    "sentence_bleu",
    "sentence_nist",
]
