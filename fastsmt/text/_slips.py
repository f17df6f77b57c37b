"""Noticing that the two sides of a corpus slip: a line was lost or added on one of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from fastsmt.text._rows import warn

_SHIFTS = (1, -1, 2, -2, 3, -3)
_FEWEST_LINES = 30
_LARGEST_MISMATCH = 0.7  # in log length; a stray pair counts no more than this
_LEAST_GAIN = 0.02  # a line, which keeps chance from stretching the run
_CERTAINTY = 6.5  # standard errors


class Slip(NamedTuple):
    """From the pair `start` to before `stop`, source i goes with target i + `shift`."""

    start: int
    stop: int
    shift: int


def warn_of_slip(
    source: Lines, target: Lines, name: str, lines: Sequence[int] | None = None
) -> None:
    """`lines` has the number of each pair's line, if they are not simply counted."""
    if slip := find_slip(source, target):
        numbers = lines or range(1, len(source) + 1)
        distance = f"{abs(slip.shift)} line{'s' * (abs(slip.shift) > 1)}"
        warn(
            f"{name}: the two sides seem to slip at about line {numbers[slip.start]}. From there "
            f"to about line {numbers[slip.stop - 1]}, lengths suggest that each translation stands "
            f"{distance} {'below' if slip.shift > 0 else 'above'} its source; look there for a "
            "missing or extra line"
        )


def find_slip(source: Lines, target: Lines) -> Slip | None:
    """The earliest long run of lines whose lengths agree far better with a neighbour's.

    Long sentences have long translations in any script; only the usual ratio differs.
    """
    if len(source) < _FEWEST_LINES:
        return None
    sources, targets = (
        np.log(np.diff(side.offsets), dtype=np.float32) for side in (source, target)
    )
    targets += np.median((sources - targets)[:: 1 + len(source) // 10_000])
    in_place = np.minimum(np.abs(sources - targets), _LARGEST_MISMATCH)
    slips = []
    for shift in _SHIFTS:
        shifted = np.minimum(np.abs(sources - np.roll(targets, -shift)), _LARGEST_MISMATCH)
        if run := _best_run(in_place - shifted):
            slips.append(Slip(*run, shift))
    return min(slips, default=None)


def _best_run(gains: NDArray[np.float32]) -> tuple[int, int] | None:
    """The run with the highest sum, if chance cannot explain it."""
    sums = np.concatenate([[0], np.cumsum(gains - _LEAST_GAIN, dtype=np.float64)])
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[: stop + 1].argmin())
    run = gains[start:stop]
    if len(run) < _FEWEST_LINES or run.mean() * len(run) ** 0.5 <= _CERTAINTY * run.std():
        return None
    return start, stop
