"""The tokeniser `13a`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["Tokenizer13a"]


class Tokenizer13a(BaseTokenizer):
    """Splits off ASCII punctuation as WMT's mteval-v13a does."""

    _name = "13a"
    _sees_final_space = True
