"""Spaces inside text that is copied through, in a script whose tokens do not record them."""

from collections import defaultdict, deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from _fastsmt.text.spacing import find_seams
from fastsmt.text._schemes import WordScheme
from fastsmt.text._tokenizer import Tokenizer


def loses_spaces(source: Tokenizer, target: Tokenizer, lines: Lines) -> bool:
    """Whether `lines` have a space between two such letters that copying them would drop.

    Between two languages that both have these letters, the target's own spacing holds.
    """
    schemes = source._scheme, target._scheme
    return (
        all(isinstance(scheme, WordScheme) for scheme in schemes)
        and not all(scheme.conventions.spacing.knows_unspaced_script() for scheme in schemes)
        and bool(find_seams(lines)[:, 3].any())
    )


def restore_spaces(sources: Lines, finished: Lines) -> Lines:
    """Part the letters of each finished line that its source line has a space between.

    Where two letters meet several times in a line, the meetings are matched in order.
    """
    source_gaps: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for line, letters, _, has_gap in find_seams(sources).tolist():
        source_gaps[line, letters].append(has_gap)
    cuts = []
    for line, letters, offset, has_gap in find_seams(finished).tolist():
        if (gaps := source_gaps.get((line, letters))) and gaps.popleft() and not has_gap:
            cuts.append(offset)
    return _insert_spaces(finished, np.array(cuts, np.int64))


def _insert_spaces(lines: Lines, cuts: NDArray[np.int64]) -> Lines:
    pieces = (lines.data[start:stop] for start, stop in pairwise([0, *cuts, len(lines.data)]))
    return Lines(b" ".join(pieces), lines.offsets + np.searchsorted(cuts, lines.offsets))
