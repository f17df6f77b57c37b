"""The tokeniser `zh`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["TokenizerZh"]


class TokenizerZh(BaseTokenizer):
    """Makes a token of each Chinese character, and splits off ASCII punctuation."""

    _name = "zh"
