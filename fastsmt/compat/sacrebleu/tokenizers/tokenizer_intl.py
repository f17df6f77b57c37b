"""The tokeniser `intl`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["TokenizerV14International"]


class TokenizerV14International(BaseTokenizer):
    """Splits off Unicode punctuation and symbols as mteval-v14 does."""

    _name = "intl"
    _sees_final_space = True
