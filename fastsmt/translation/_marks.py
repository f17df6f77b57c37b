"""Brackets and quotation marks: which of a line's make pairs, and how the target writes them."""

import unicodedata
from collections.abc import Sequence

from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.text import Tokenizer
from fastsmt.text._api import DEEPEST_NESTING, Span
from fastsmt.translation._plan import NO_PAIR, Pair, QuoteStyle

_BRACKETS = dict(zip("([{（［｛【〔〈《⟨", ")]}）］｝】〕〉》⟩", strict=True))
# Each mark that can open a quotation, and those that can then close it, the usual one first.
_QUOTES = {
    **{"“": '”“"', "„": '“”"', "«": "»", "「": "」", '"': '"”', "”": "”", "»": "«»"},
    **{"‘": "’'", "‚": "‘’", "‹": "›", "›": "‹", "『": "』", "'": "'’", "`": "'’"},
}
_CLOSERS = _BRACKETS | _QUOTES

BRACKETS = frozenset("".join([*_BRACKETS, *_BRACKETS.values()]))
QUOTES = frozenset("".join([*_QUOTES, *_QUOTES.values()]))
APOSTROPHES = frozenset("'’‘`")  # which may be no quotation marks at all
MARKS = BRACKETS | QUOTES


def pair_marks(
    line: str, words: Sequence[str], spans: Sequence[Sequence[int]], tags: Sequence[Span]
) -> list[Pair]:
    """The pairs in the order in which they open. `tags` are paired already, and go first."""
    ends = {tag.start: tag.end for tag in tags}
    marks = [(span[0], word) for word, span in zip(words, spans, strict=True) if word in MARKS]
    found: list[tuple[int, int, int, int]] = []  # where the two marks start and end
    opened: list[tuple[int, str]] = []  # a tag has no word
    partners = {tag.start: tag.partner for tag in tags}
    for at, word in sorted([*marks, *((tag.start, "") for tag in tags)]):
        if not word and partners[at] > at:
            opened.append((at, word))
        elif not word:
            while opened.pop()[1]:
                pass
            found.append((partners[at], ends[partners[at]], at, ends[at]))
        else:
            at = line.find(word, at) if line[at] != word and word in line[at : at + 9] else at
            can_open, can_close = _roles(line, at)
            depth = _depth_of_opener(opened, word) if can_close else 0
            if depth:
                start = opened[-depth][0]
                del opened[-depth:]
                if line[start + 1 : min(at, start + 99)].strip():
                    found.append((start, start + 1, at, at + 1))
            elif can_open and word in _CLOSERS and len(opened) < DEEPEST_NESTING:
                opened.append((at, word))
    pairs: list[Pair] = []
    parent = NO_PAIR
    for start, inside, closer, end in sorted(found):
        while parent != NO_PAIR and pairs[parent].end <= start:
            parent = pairs[parent].parent
        opening, closing = line[start:inside], line[closer:end]
        pairs.append(Pair(opening, closing, start, end, parent, is_tag=start in ends))
        parent = len(pairs) - 1
    return pairs


def _depth_of_opener(opened: Sequence[tuple[int, str]], closer: str) -> int:
    for depth, (_, word) in enumerate(reversed(opened), 1):
        if not word:
            break
        if closer in _CLOSERS[word]:
            return depth
    return 0


def _roles(line: str, at: int) -> tuple[bool, bool]:
    """Whether a mark can open and whether it can close, by what touches it."""
    mark, before, after = line[at], line[at - 1] if at else " ", line[at + 1 : at + 2] or " "
    if mark in BRACKETS or mark in "「」『』":
        return True, True
    if before.isdigit() and mark == '"':  # inches, unless it closes
        return False, True
    if before.isspace() and after.isspace():
        return (mark not in APOSTROPHES,) * 2
    if mark in APOSTROPHES:
        return not (after.isspace() or is_spaced_letter(before)), not (
            before.isspace() or is_spaced_letter(after)
        )
    # A guillemet may have a space inside it, and punctuation outside.
    can_open = not (after.isspace() and (before.isalnum() or mark != "«"))
    return can_open, not (before.isspace() and (after.isalnum() or mark != "»"))


def is_spaced_letter(character: str) -> bool:
    """Whether it is a letter or digit of a script that has spaces between its words."""
    is_unspaced = "\u0e00" <= character <= "\u109f" or "\u1780" <= character <= "\u17ff"
    return character.isalnum() and not is_unspaced and not is_wide(character)


def is_wide(character: str) -> bool:
    return (
        "\u2e80" <= character < "\uac00"
        or "\uf900" <= character < "\ufb00"
        or "\uff00" <= character <= "\uffef"
    )


def quote_styles(tokenizer: Tokenizer, known: Vocabulary) -> list[QuoteStyle]:
    """Those that the target corpus has. What it has early, it likely has often."""
    styles = []
    for opening, closers in _QUOTES.items():
        for closing in closers[:2]:
            if opening in known and closing in known and _is_used(opening, closing, known):
                space = tokenizer.detokenize(["x", opening, "x", closing]).partition(opening)[2][:1]
                is_odd = opening in APOSTROPHES or (closing == '"') != (opening == '"')
                rank = is_odd, max(known.find(opening), known.find(closing)), known.find(opening)
                style = QuoteStyle(
                    opening, closing, space if opening in "«‹" and space != "x" else ""
                )
                styles.append((rank, style))
    return [style for _, style in sorted(styles, key=lambda each: each[0])]


def _is_used(opening: str, closing: str, known: Vocabulary) -> bool:
    """A mark that mostly closes opens only in a corpus that shows it: ”Finnish”, »German«."""
    if opening + closing == "»»":
        return "«" not in known
    if opening + closing == "””":
        return all(each not in known or known.find(each) > known.find(opening) for each in "“„")
    if opening in "»›":
        return known.find(opening) < known.find(closing)  # the corpus had it first
    return opening + closing != "““"


def closing_of(typed: str, styles: Sequence[QuoteStyle]) -> str | None:
    """What closes the last quotation mark of a text."""
    opening = next((each for each in reversed(typed) if each in _QUOTES.keys() - APOSTROPHES), "")
    own = (each.space + each.closing for each in styles if each.opening == opening)
    return next(own, _QUOTES[opening][0]) if opening else None


def written_marks(
    pair: Pair, searched: tuple[str, str], styles: Sequence[QuoteStyle]
) -> tuple[str, str]:
    """A pair's marks in the target, given the tokens that the search turned them into."""
    own = pair.opening, pair.closing
    if pair.is_tag:
        return own
    if pair.opening not in QUOTES:
        narrow = (
            unicodedata.normalize("NFKC", pair.opening),
            unicodedata.normalize("NFKC", pair.closing),
        )
        return narrow if pair.opening in BRACKETS and searched == narrow else own
    choices = (
        *(each for each in styles if each[:2] == searched),
        *(each for each in styles if each.opening == searched[0] or each.closing == searched[1]),
        *(each for each in styles if each[:2] == own),
        *(each for each in styles if each.opening not in APOSTROPHES),
    )
    if not choices:
        return own
    return choices[0].opening + choices[0].space, choices[0].space + choices[0].closing


def invented_marks(words: Sequence[str]) -> set[str]:
    """Which marks to leave out of a translation whose source had none."""
    marks = [word for word in words if word in MARKS and word not in APOSTROPHES]
    quotes = [mark for mark in marks if mark in QUOTES]
    are_paired = len(quotes) % 2 == 0 and all(
        closing in _QUOTES.get(opening, "")
        for opening, closing in zip(quotes[::2], quotes[1::2], strict=True)
    )
    return set(marks) - set(quotes) if are_paired else set(marks)
