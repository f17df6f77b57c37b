"""Telling how a column of a word list is written."""

from unicodedata import is_normalized

from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines

_SHORT_SYMBOL = 3  # characters
_USES_OF_A_SYMBOL = 4


def choose_for_words(column: Lines, is_source: bool) -> str:
    """The tokeniser: "none" for symbols parted by spaces, and otherwise one that gives letters.

    Symbols are short or often used again, where the words of a name such as `New York` are neither.
    """
    tokens = Corpus.encode(column)
    if 2 * (column.count_tokens() > 1).sum() > len(column):
        letters = sum(len(line.replace(" ", "")) for line in column)
        count = len(tokens.words)
        if letters <= _SHORT_SYMBOL * count or count >= _USES_OF_A_SYMBOL * len(tokens.vocabulary):
            return "none"
    # "letters" writes composed characters, which must be what the list has.
    composed = sum(is_normalized("NFC", line) for line in column)
    return "letters" if is_source or composed >= 0.99 * len(column) else "char"
