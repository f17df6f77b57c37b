"""A picture of one pair's links."""

from collections.abc import Sequence

import numpy as np

from fastsmt._support._api import MAIN_COLOUR, PathLike, new_figure, save_figure

_MOST_WORDS = 100
_MOST_LETTERS = 20
_WORD_INCHES = 0.25
_MARGIN_INCHES = 2.0


def plot_links(
    source: Sequence[str], target: Sequence[str], links: Sequence[tuple[int, int]], path: PathLike
) -> None:
    """Draw a row for each source word, a column for each target word, and a square a link."""
    rows, columns = _labels(source), _labels(target)
    height, width = (_MARGIN_INCHES + _WORD_INCHES * len(side) for side in (rows, columns))
    figure = new_figure(path, height=height, width=width)
    axes = figure.subplots()
    tops, lefts = np.reshape([link for link in links if max(link) < _MOST_WORDS], (-1, 2)).T
    axes.bar(lefts, 1, width=1, bottom=tops, align="edge", color=MAIN_COLOUR)
    for axis, labels, rotation in ((axes.yaxis, rows, 0), (axes.xaxis, columns, 90)):
        axis.set_ticks(np.arange(len(labels)) + 0.5, labels, rotation=rotation, parse_math=False)
        axis.set_ticks(np.arange(len(labels)), minor=True)
    axes.grid(which="minor", color="0.85")
    axes.tick_params(which="both", length=0, labeltop=True, labelbottom=False)
    axes.set(aspect="equal", xlim=(0, len(columns)), ylim=(len(rows), 0))
    if max(len(source), len(target)) > _MOST_WORDS:
        axes.set_xlabel(f"only the first {_MOST_WORDS} words are shown")
    save_figure(figure, path)


def _labels(words: Sequence[str]) -> list[str]:
    shown = words[:_MOST_WORDS] or [""]
    return [word if len(word) <= _MOST_LETTERS else f"{word[:_MOST_LETTERS]}…" for word in shown]
