"""The tokeniser `zh`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer


class TokenizerZh(BaseTokenizer):
    """Makes a token of each Chinese character, and splits off ASCII punctuation."""

    _name = "zh"
