"""Drop-ins for `nltk.translate`, with its signatures and results. NLTK is not needed."""

from fastsmt.compat.nltk._aligned import AlignedSent, Alignment
from fastsmt.compat.nltk._bleu import (
    brevity_penalty,
    closest_ref_length,
    corpus_bleu,
    sentence_bleu,
)
from fastsmt.compat.nltk._ibm1 import IBMModel1
from fastsmt.compat.nltk._nist import corpus_nist, sentence_nist
from fastsmt.compat.nltk._phrases import PhraseTable, grow_diag_final_and, phrase_extraction
from fastsmt.compat.nltk._precision import modified_precision
from fastsmt.compat.nltk._smoothing import SmoothingFunction
from fastsmt.compat.nltk._stack_decoder import StackDecoder

__all__ = [
    "AlignedSent",
    "Alignment",
    "IBMModel1",
    "PhraseTable",
    "SmoothingFunction",
    "StackDecoder",
    "brevity_penalty",
    "closest_ref_length",
    "corpus_bleu",
    "corpus_nist",
    "grow_diag_final_and",
    "modified_precision",
    "phrase_extraction",
    "sentence_bleu",
    "sentence_nist",
]
