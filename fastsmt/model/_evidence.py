"""Finding a phrase pair in the sentences that a model has kept.

A sentence is quoted only if its word links join the two marked phrases to each other and to nothing
else. It is put together again from its tokens, so its spacing can differ from the original's, and
it has class tokens for numbers and placeholders. Learned pairs come first, and then the shortest of
the first few dozen found.
"""

import re
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from _fastsmt.text.lines import Lines
from fastsmt.model._corpus import LinkedText, TrainingText
from fastsmt.model._report import Example, Marked
from fastsmt.text._api import split_tokens

_CANDIDATES = 20  # found for each example that is shown, since short sentences read best


def find_examples(
    corpus: TrainingText | None,
    learned: LinkedText | None,
    source: list[str],
    target: list[str],
    count: int,
) -> tuple[Example, ...]:
    """Up to `count` different examples of the pair: learned ones first, and then short ones."""
    found: list[Example] = []
    for text in (corpus, learned) if source and target else ():
        if text is not None:
            found += islice(_examples(text, source, target, text is learned), count * _CANDIDATES)
    found.sort(key=lambda each: (not each.learned, sum(map(len, each.source + each.target))))
    return tuple(dict.fromkeys(found))[:count]


def _examples(
    text: TrainingText, source: list[str], target: list[str], learned: bool
) -> Iterator[Example]:
    for line in _lines_with_both(text, _pattern(source), _pattern(target)):
        sources, targets = split_tokens(text.source[line]), split_tokens(text.target[line])
        links = text.links_of(line)
        for here, there in product(_spans(sources, source), _spans(targets, target)):
            inside = [(one in here, other in there) for one, other in links]
            if (True, True) in inside and all(one == other for one, other in inside):
                yield Example(_marked(sources, here), _marked(targets, there), learned)
                break


def _pattern(tokens: list[str]) -> re.Pattern[bytes]:
    """Matches whole tokens. It starts with a literal, which `re` can skip ahead to."""
    first, *rest = (re.escape(token.encode()) for token in tokens)
    start = rb"%s(?<![^ \t\n]%s)" % (first, first)
    return re.compile(rb"[ \t]+".join([start, *rest]) + rb"(?![^ \t\n])")


def _lines_with_both(
    text: TrainingText, source: re.Pattern[bytes], target: re.Pattern[bytes]
) -> Iterator[int]:
    """The two sides leapfrog, so the number of steps follows the rarer phrase."""
    line = 0
    while (candidate := _next_line(text.source, source, line)) < len(text):
        line = _next_line(text.target, target, candidate)
        if line == candidate:
            yield line
            line += 1


def _next_line(lines: Lines, pattern: re.Pattern[bytes], first: int) -> int:
    """The first line from `first` on that matches, or else the number of lines."""
    match = pattern.search(lines.data, int(lines.offsets[first]))
    return int(np.searchsorted(lines.offsets, match.start(), "right")) - 1 if match else len(lines)


def _spans(tokens: list[str], phrase: list[str]) -> list[range]:
    size = len(phrase)
    return [range(at, at + size) for at in range(len(tokens)) if tokens[at : at + size] == phrase]


def _marked(tokens: list[str], span: range) -> Marked:
    pieces = tokens[: span.start], tokens[span.start : span.stop], tokens[span.stop :]
    return Marked(*map(" ".join, pieces))
