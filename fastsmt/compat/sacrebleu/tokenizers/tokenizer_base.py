"""What all tokenisers have in common."""

from _fastsmt.text.lines import Lines
from fastsmt.metrics._api import TOKENIZERS

__all__ = ["BaseTokenizer"]


class BaseTokenizer:
    """Call it with a line to get the line's tokens, with a space between each two."""

    _name: str
    _sees_final_space = False

    def signature(self) -> str:
        """The tokeniser's name in a metric's signature."""
        return self._name

    def __call__(self, line: str) -> str:
        if self._sees_final_space and line[-1:].isspace():
            # The compiled tokenisers strip it first, as the metrics do. A further word shields it.
            return " ".join(self._tokens(f"{line} x")[:-1])
        return " ".join(self._tokens(line))

    def _tokens(self, line: str) -> list[str]:
        return self._split(Lines.from_strings([line]))[0].split()

    def _split(self, lines: Lines) -> Lines:
        return TOKENIZERS[self._name](lines)
