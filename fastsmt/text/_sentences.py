"""Finding where the sentences of a line start, by rules that name no language.

The tokeniser has already left the stops of decimals, addresses and learned abbreviations inside
their words. A stop that is still in doubt ends no sentence: searching two sentences as one costs
less than cutting one in half.

A sentence ends at `.`, `!`, `?` or another script's stop, with the quotes and brackets that close
after it. None ends:

- Inside a number, an address or a glossary's term, or at an ellipsis: `3.5`, `example.org`.
- After an abbreviation that the tokeniser has learned or can tell: `Prof.`, `U.S.`.
- After an initial, a short title with no vowel, or the number of a list item: `J. Brown`, `Dr.
  Brown`, `1. Open it`.
- After a small number, after a short word that the model has never seen, or between a short word
  and a number, unless the next word has a capital that it usually lacks: `am 3. Mai`, `Fig. 3`; but
  `She is 25. He is not` is cut.
- Before a small letter, if a quote, a bracket or an unknown word precedes it: `"Go!" he said`.

A tab or two spaces after a full stop overrule the third and fourth cases.
"""

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence

_LONGEST_ABBREVIATION = 5
_ORDINAL = re.compile(r"\d{1,3}|\d\d?\.\d\d?|[IVX]+")
_TITLE = re.compile(r"[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,3}")  # Dr, Mrs, St: no vowel
_SINGLE_QUOTES = frozenset("'‘’‚‹›")
DOUBLE_QUOTES = frozenset('"“”„«»')
PAUSES = frozenset(",;:，、；：،")


def sentence_starts(
    written: Sequence[str],
    usual: Sequence[str],
    stops: Sequence[int],
    known: Container[str],
    wide: Container[int] = (),
) -> Iterator[int]:
    """The position of each sentence but the first, given those of the stops.

    `written` has a line's tokens in their own case, and `usual` has the words that follow a stop in
    the case that they mostly have. `known` has the words of the training text. `wide` has
    the stops that more than one plain space follows.
    """
    closing = _closing_marks(written)
    start = seen = 0
    for stop in stops:
        if stop < seen:
            continue
        end = stop + 1
        while end < len(written) and closing[end]:
            end += 1
        seen = _next_word(written, end)
        if seen == len(written):
            return
        if _next_word(written, start) > stop or written[end] in PAUSES:
            continue
        before, after = written[stop - 1], written[seen]
        if after[0].islower() and (end > stop + 1 or before not in known):
            continue  # "Go!" he said
        if written[stop] == "." and end == stop + 1 and stop not in wide:
            is_pronoun = before == "I" and written[stop - 2].islower() and usual[seen] != after
            if (_is_initial_or_title(before) and not is_pronoun) or (
                stop == start + 1 and _ORDINAL.fullmatch(before)
            ):
                continue
            # Only a capital that the next word does not usually have settles these.
            if _may_be_shortened(before, after, known) and usual[seen] == after:
                continue
        yield (start := end)


def _next_word(tokens: Sequence[str], at: int) -> int:
    while at < len(tokens) and not any(map(str.isalnum, tokens[at])):
        at += 1
    return at


def _closing_marks(tokens: Sequence[str]) -> list[bool]:
    """Whether each token belongs to what is before it. Every second quote of a kind closes."""
    inside = {_SINGLE_QUOTES: False, DOUBLE_QUOTES: False}
    closing = [False] * len(tokens)
    for at, token in enumerate(tokens):
        if token.isalnum():
            continue
        if quotes := next((each for each in inside if token in each), None):
            closing[at], inside[quotes] = inside[quotes], not inside[quotes]
        elif len(token) == 1:
            category = unicodedata.category(token)
            closing[at] = category in ("Pe", "So") or token in ".!?！？"  # a bracket, or an emoji
    return closing


def _is_initial_or_title(word: str) -> bool:
    return (len(word) == 1 and word.isupper()) or _TITLE.fullmatch(word) is not None


def _may_be_shortened(word: str, after: str, known: Container[str]) -> bool:
    """Whether a full stop could mark `word` as an ordinal or an abbreviation."""
    if _ORDINAL.fullmatch(word):
        return True
    if len(word) > _LONGEST_ABBREVIATION or word.lower() == word.upper():
        return False
    return len(word) == 1 or after[0].isdigit() or not (word in known or word.lower() in known)
