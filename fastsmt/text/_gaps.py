"""References that translate only some of the sentences."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines


class FilledLines(Lines):
    """A reference with gaps. Each holds a copy of the first reference that its sentence has.

    A copy changes no maximum or minimum over the references, so only a metric that sums over
    them needs `present`.
    """

    present: NDArray[np.bool_]

    def take(self, indices: ArrayLike) -> Lines:
        return with_gaps(super().take(indices), self.present[np.asarray(indices, np.int64)])

    def __reduce__(self) -> tuple[Any, ...]:
        return with_gaps, (Lines(self.data, self.offsets), self.present)


def with_gaps(lines: Lines, present: NDArray[np.bool_]) -> Lines:
    """The same lines, as a reference that translates only the sentences that are `present`."""
    reference = FilledLines(lines.data, lines.offsets)
    reference.present = present
    return reference


def fill_gaps(references: Sequence[Lines], present: NDArray[np.bool_]) -> list[Lines]:
    """The references, with their gaps filled. `present` is [reference, sentence]."""
    if present.all():
        return list(references)
    if len(lacking := np.flatnonzero(~present.any(axis=0))):
        raise InputError(f"every reference of sentence {lacking[0] + 1} is None; give at least one")
    everything, count = Lines.concatenate(references), present.shape[1]
    filled: list[Lines] = []
    for number, has in enumerate(present):
        donors = np.where(has, number, present.argmax(axis=0))
        filled.append(with_gaps(everything.take(donors * count + np.arange(count)), has))
    return filled


def find_present(reference: Lines | Sequence[object], count: int) -> NDArray[np.bool_]:
    """Which of the `count` sentences a reference translates."""
    if isinstance(reference, FilledLines):
        return reference.present
    if isinstance(reference, list | tuple) and None in reference:
        return np.array([sentence is not None for sentence in reference])
    return np.ones(count, np.bool_)
