"""Checks the spans and walls of a batch, and lays them out as `suggestions.pyx` reads them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.phrases.table import LONGEST_PHRASE
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines

Place: TypeAlias = Callable[[int], str]
Rows: TypeAlias = NDArray[np.int64]
Span: TypeAlias = tuple[int, ...]  # a line, a first word and one past the last

_LONGEST_TARGET = 1000


class SuggestionIndex(NamedTuple):
    """Contiguous arrays, in which positions count through the whole batch."""

    first_word: Rows  # for each line, and one more
    words: Rows  # a `Word` a row
    suggestions: Rows  # a `Suggestion` a row
    scores: NDArray[np.float32]


def index_suggestions(
    lines: Lines,
    spans: ArrayLike,
    targets: Lines,
    scores: ArrayLike,
    walls: ArrayLike,
    exclusive: bool,
    place: Place,
) -> SuggestionIndex:
    """The arguments are those of `Suggestions`."""
    lengths, target_lengths = lines.count_tokens(), targets.count_tokens()
    spans = _checked_positions("spans", spans, 3, lengths, place)
    walls = _checked_positions("walls", walls, 2, lengths, place)
    scores = _checked_scores(scores, len(spans))
    _check_sizes(spans, target_lengths, place)

    rows = np.lexsort((-spans[:, 2], spans[:, 1], spans[:, 0]))
    if exclusive:
        rows = rows[_usable_alone([tuple(span) for span in spans[rows].tolist()], place)]
    first_word = np.append(np.int64(0), np.cumsum(lengths, dtype=np.int64))
    starts = first_word[spans[rows, 0]] + spans[rows, 1]
    ends = first_word[spans[rows, 0]] + spans[rows, 2]
    barriers = np.union1d(first_word, first_word[walls[:, 0]] + walls[:, 1])
    suggestions = np.column_stack([ends - starts, rows, target_lengths[rows]])
    return SuggestionIndex(
        first_word,
        _index_words(starts, ends, barriers, exclusive),
        np.ascontiguousarray(suggestions, np.int64),
        scores,
    )


def _index_words(starts: Rows, ends: Rows, barriers: Rows, exclusive: bool) -> Rows:
    """The fields of each Word. The last barrier is the end of the batch."""
    positions = np.arange(barriers.max() + 1)
    words = np.zeros((len(positions), 3), np.int64)
    words[:, 0] = np.searchsorted(starts, positions)
    if exclusive:
        depth = np.bincount(starts, minlength=len(words)) - np.bincount(ends, minlength=len(words))
        words[1:, 1] = np.cumsum(np.cumsum(depth) > 0)[:-1]
    words[:, 2] = barriers.take(np.searchsorted(barriers, positions, "right"), mode="clip")
    return words


def _usable_alone(spans: list[Span], place: Place) -> NDArray[np.bool_]:
    """Which spans, sorted by start and then longest first, fit in a cover of all their words.

    A span inside another is usable only if it and its siblings fill that one. Every gap that the
    search can leave is then a row of whole spans and free words, so it meets no dead end.
    """
    parents: dict[Span, Span | None] = {}
    unfilled: dict[Span, int] = {}
    around: list[Span] = []
    for span in dict.fromkeys(spans):
        line, start, end = span
        parent = None
        while around and parent is None:
            outer = around.pop()
            if outer[0] == line and outer[2] > start:
                parent = outer
        if parent is not None:
            if parent[2] < end:
                raise InputError(
                    f"{place(line)}: the forced translations of words {parent[1]}-{parent[2] - 1} "
                    f"and {start}-{end - 1} overlap, so they cannot both be used; remove one"
                )
            unfilled[parent] -= end - start
            around.append(parent)
        around.append(span)
        parents[span], unfilled[span] = parent, end - start
    usable: dict[Span, bool] = {}
    for span, parent in parents.items():
        usable[span] = parent is None or (usable[parent] and unfilled[parent] == 0)
    return np.array([usable[span] for span in spans], bool)


def _checked_positions(
    name: str, given: ArrayLike, columns: int, lengths: NDArray[np.int32], place: Place
) -> Rows:
    """Rows of a line and positions in it."""
    rows = np.asarray(given)
    if rows.size == 0:
        return np.empty((0, columns), np.int64)
    if rows.ndim != 2 or rows.shape[1] != columns or rows.dtype.kind not in "iu":
        raise ArgumentTypeError(f"{name} must be rows of {columns} integers")
    rows = rows.astype(np.int64)
    if rows.min() < 0 or rows[:, 0].max() >= len(lengths):
        raise InputError(f"{name} must lie within the {len(lengths)} lines")
    outside = rows[:, 1:].max(axis=1) > lengths[rows[:, 0]]
    _refuse_any(outside, rows, place, f"{name} must lie within the line")
    return rows


def _checked_scores(given: ArrayLike, count: int) -> NDArray[np.float32]:
    scores = np.array(given, np.float32, order="C")
    if scores.ndim != 2 or len(scores) != count or not np.isfinite(scores).all():
        raise InputError("there must be a row of finite scores for each span")
    return scores


def _check_sizes(spans: Rows, target_lengths: NDArray[np.int32], place: Place) -> None:
    if len(target_lengths) != len(spans):
        raise InputError("there must be one target for each span")
    lengths = spans[:, 2] - spans[:, 1]
    _refuse_any(lengths < 1, spans, place, "a span must have at least one word")
    for name, sizes, most in [
        ("a translated span", lengths, LONGEST_PHRASE),
        ("a given translation", target_lengths, _LONGEST_TARGET),
    ]:
        _refuse_any(sizes > most, spans, place, f"{name} can have at most {most} words; split it")


def _refuse_any(wrong: NDArray[Any], rows: Rows, place: Place, message: str) -> None:
    if wrong.any():
        raise InputError(f"{place(int(rows[wrong.argmax(), 0]))}: {message}")
