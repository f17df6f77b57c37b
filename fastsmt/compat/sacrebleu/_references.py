"""References as sacrebleu takes them, in which a sentence may lack some."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._api import check_same_length, fill_gaps

# Whole reference translations. None stands where one has nothing for a sentence.
Streams: TypeAlias = Sequence[Sequence[str | None]]


def check_list(name: str, value: object) -> None:
    """Refuse a string above all, which would pass for a list of characters."""
    if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray):
        raise ArgumentTypeError(f"{name} must be a list, not a {type(value).__name__}")
    if not len(value):
        raise InputError(f"{name} must not be empty")


def pack_references(streams: Streams) -> list[Lines]:
    """The references as our metrics take them. Nothing in the text is changed."""
    check_list("references", streams)
    for number, stream in enumerate(streams, 1):
        check_list(f"reference {number}", stream)
        check_same_length("reference 1", len(streams[0]), f"reference {number}", len(stream))
    packed = [
        Lines.from_strings(["" if text is None else text for text in stream]) for stream in streams
    ]
    return fill_gaps(
        packed, np.array([[text is not None for text in stream] for stream in streams])
    )
