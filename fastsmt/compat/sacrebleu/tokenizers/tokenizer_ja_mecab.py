"""The tokeniser `ja-mecab`."""

from fastsmt.compat.sacrebleu.tokenizers._mecab import MecabTokenizer

__all__ = ["TokenizerJaMecab"]


class TokenizerJaMecab(MecabTokenizer):
    """Splits Japanese into words with MeCab. It needs the `ja` extra."""

    _name, _packages, _dictionary = "ja-mecab", ("MeCab", "ipadic"), ("IPA", 392_126)
