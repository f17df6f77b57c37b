"""sacrebleu's interface over fastsmt's metrics. The modules have sacrebleu's names."""

from fastsmt.compat.sacrebleu.compat import (
    corpus_bleu,
    corpus_chrf,
    corpus_ter,
    raw_corpus_bleu,
    sentence_bleu,
    sentence_chrf,
    sentence_ter,
)
from fastsmt.compat.sacrebleu.metrics import BLEU, CHRF, TER
from fastsmt.compat.sacrebleu.version import __version__

__all__ = [
    "BLEU",
    "CHRF",
    "TER",
    "__version__",
    "corpus_bleu",
    "corpus_chrf",
    "corpus_ter",
    "raw_corpus_bleu",
    "sentence_bleu",
    "sentence_chrf",
    "sentence_ter",
]

_LEFT_OUT = {
    "DATASETS",
    "SACREBLEU_DIR",
    "download_test_set",
    "extract_char_ngrams",
    "extract_word_ngrams",
    "get_available_testsets",
    "get_langpairs_for_testset",
    "get_reference_files",
    "get_source_file",
    "smart_open",
}


def __getattr__(name: str) -> object:
    if name in _LEFT_OUT:
        raise AttributeError(f"fastsmt does not provide sacrebleu.{name}; use sacrebleu for it")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
