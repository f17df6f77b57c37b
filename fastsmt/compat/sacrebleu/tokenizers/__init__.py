"""The metrics' tokenisers, one line at a time."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["BaseTokenizer"]
