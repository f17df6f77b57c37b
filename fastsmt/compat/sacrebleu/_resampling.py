"""sacrebleu's conventions for resampling."""

import os

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError
from fastsmt.metrics._significance import confidence_interval


def read_seed() -> int | None:
    """The seed that the environment asks for. None is a fresh one each time."""
    text = os.environ.get("SACREBLEU_SEED", "12345").strip().lower()
    if text == "none":
        return None
    if not text.isdecimal():
        raise InputError(f"SACREBLEU_SEED must be a whole number or None, not {text!r}")
    return int(text)


def mean_and_margin(scores: NDArray[np.float64]) -> tuple[float, float]:
    """The mean of bootstrap scores, and half the width of their 95% interval."""
    low, high = confidence_interval(scores)
    return float(scores.mean()), (high - low) / 2
