"""The tokeniser of TER."""

from _fastsmt.text.lines import Lines
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer
from fastsmt.metrics._api import split_as_tercom

__all__ = ["TercomTokenizer"]


class TercomTokenizer(BaseTokenizer):
    """Prepares text as Tercom does. The options are those of `TER`."""

    _name = "tercom"

    def __init__(
        self,
        normalized: bool = False,
        no_punct: bool = False,
        asian_support: bool = False,
        case_sensitive: bool = False,
    ) -> None:
        self._options = normalized, no_punct, asian_support
        self._case_sensitive = case_sensitive

    def _split(self, lines: Lines) -> Lines:
        if not self._case_sensitive:
            lines = Lines.from_strings(map(str.lower, lines))
        return split_as_tercom(lines, *self._options)
