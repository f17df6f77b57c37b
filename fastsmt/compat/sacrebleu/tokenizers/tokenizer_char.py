"""The tokeniser `char`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["TokenizerChar"]


class TokenizerChar(BaseTokenizer):
    """Puts a space between each two characters, even if one is a space."""

    _name = "char"

    def __call__(self, line: str) -> str:
        return " ".join(line)
