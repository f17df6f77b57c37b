"""The tokeniser `none`."""

from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["NoneTokenizer"]


class NoneTokenizer(BaseTokenizer):
    """Leaves the line as it is."""

    _name = "none"

    def __call__(self, line: str) -> str:
        return line
