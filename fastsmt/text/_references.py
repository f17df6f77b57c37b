"""Reference translations, of which some may translate only some of the sentences."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.support.errors import InputError, MissingFileError
from _fastsmt.text.lines import Lines
from fastsmt.text._reader import (
    TextSource,
    check_same_length,
    check_same_lines,
    items_of,
    read_lines,
    source_name,
)

References: TypeAlias = TextSource | Iterable[TextSource | Sequence[str | None]]

_REFERENCE_SHAPE = (
    "references are one list with a sentence for each hypothesis, or several such lists: "
    "[[first reference of sentence 1, of sentence 2, ...], [second reference of sentence 1, ...]]"
)


def read_references(
    references: References,
    count: int,
    hypotheses_name: str,
    *,
    encoding: str | None = None,
    hypotheses: Lines | None = None,
) -> list[Lines]:
    """Each reference translation of `count` sentences.

    A list of strings is sentences, unless every one of them names a file. Pass `Path` objects
    to have a missing file reported as such. In one of several lists, None is a sentence that
    this reference does not translate. `hypotheses` lets an error say where a file parts from them.
    """
    read, present = [], []
    for number, reference in enumerate(_each_reference(references, count), 1):
        present.append(find_present(reference, count))
        if isinstance(reference, list | tuple) and not present[-1].all():
            reference = ["" if sentence is None else sentence for sentence in reference]
        try:
            lines = read_lines(reference, encoding=encoding)
        except MissingFileError as error:
            if isinstance(reference, str):
                raise MissingFileError(f"{error}; {_REFERENCE_SHAPE}") from None
            raise
        if len(lines) != count and not isinstance(reference, str | os.PathLike):
            raise InputError(
                f"reference {number} has {len(lines)} sentences but {hypotheses_name} has "
                f"{count}; {_REFERENCE_SHAPE}"
            )
        if hypotheses is not None:
            check_same_lines(hypotheses_name, hypotheses, source_name(reference), lines)
        check_same_length(hypotheses_name, count, source_name(reference), len(lines))
        read.append(lines)
    return fill_gaps(read, np.array(present))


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


def _each_reference(references: References, count: int) -> list[Any]:
    if isinstance(references, str | os.PathLike | Lines):
        return [references]
    items = list(items_of(references))
    if not all(isinstance(item, str) for item in items):
        return items
    are_files = bool(items) and all(
        (os.path.exists(item) and not os.path.isdir(item)) or (item == "-" and len(items) != count)
        for item in items
    )
    return items if are_files else [items]
