"""Pictures of tuning. They need matplotlib, which the `plot` extra installs."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fastsmt._support._api import MAIN_COLOUR, PathLike, check_integer, new_figure, save_figure
from fastsmt.tuning._line_search import LineSearchResult, error_curve, line_search
from fastsmt.tuning._loop import TuningResult
from fastsmt.tuning._pool import NBestPool, Weights, check_weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEST_COLOUR, _FAINT_COLOUR = "#d55e00", "0.8"
_ENVELOPE_POINTS = 1000  # more than the picture has pixels across


def plot_rounds(result: TuningResult, metric_name: str, path: PathLike) -> None:
    """Draw the score of each round's translations, and mark the round whose weights were kept."""
    figure = new_figure(path, height=4)
    axes = figure.subplots()
    scores = [finished.score for finished in result.rounds]
    kept = [None if each.narrow else each.score for each in result.rounds].index(result.score) + 1
    axes.plot(range(1, len(scores) + 1), scores, "o-", color=MAIN_COLOUR)
    _mark_best(axes, kept, result.score, f"kept: {result.score:.2f}, in round {kept}")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.set(xlabel="round", ylabel=f"{metric_name.upper()} on the tuning set")
    save_figure(figure, path)


def plot_line_search(
    pool: NBestPool, weights: ArrayLike, direction: ArrayLike, path: PathLike, *, sentence: int = 0
) -> LineSearchResult:
    """`line_search`, which also draws one sentence's envelope above the whole pool's error curve.

    `path` ends in .png, .svg or .pdf, and `sentence` counts from 0. It needs the `plot` extra.
    The other arguments are those of `line_search`.
    """
    figure = new_figure(path, height=6.5)
    best = line_search(pool, weights, direction)
    check_integer("sentence", sentence, 0, len(pool.offsets) - 2)
    origin = check_weights("weights", weights, pool)
    along = check_weights("direction", direction, pool)
    breakpoints, scores = error_curve(pool, origin, along)
    left, right = _steps_to_show(breakpoints, best.step)
    above, below = figure.subplots(2, sharex=True)

    rows = slice(*pool.offsets[sentence : sentence + 2])
    offsets, slopes = (pool._arrays.model_scores(vector)[rows] for vector in (origin, along))
    _draw_envelope(above, offsets, slopes, np.linspace(left, right, _ENVELOPE_POINTS))
    above.set_title(f"The hypotheses of sentence {sentence}")

    edges = np.r_[left, breakpoints.clip(left, right), right]
    shown = np.diff(edges) > 0
    below.stairs(scores[shown], np.r_[left, edges[1:][shown]], baseline=None, color=MAIN_COLOUR)
    _mark_best(below, best.step, best.score, f"best: {best.score:.2f}, at step {best.step:.3g}")
    below.set(title="All sentences", xlabel="step", ylabel="score", xlim=(left, right))
    for axes in (above, below):
        axes.axvline(best.step, color=_BEST_COLOUR, linestyle=":")
    save_figure(figure, path)
    return best


def _steps_to_show(breakpoints: Weights, best: float) -> tuple[float, float]:
    """Step 0, the best step and most breakpoints: nearly parallel lines cross very far away."""
    bulk = np.quantile(breakpoints, [0.15, 0.85]) if len(breakpoints) else np.zeros(1)
    left, right = min(0, best, *bulk), max(0, best, *bulk)
    margin = 0.15 * (right - left) or 1.0
    return left - margin, right + margin


def _draw_envelope(axes: "Axes", offsets: Weights, slopes: Weights, steps: Weights) -> None:
    # What the lines have in common would hide their differences.
    first = offsets.argmax()
    heights = offsets - offsets[first] + np.outer(steps, slopes - slopes[first])
    envelope = heights.max(axis=1)
    corners = np.flatnonzero(np.diff(heights.argmax(axis=1)))
    axes.plot(steps[[0, -1]], heights[[0, -1]], color=_FAINT_COLOUR, linewidth=0.6)
    axes.plot(steps, envelope, color=MAIN_COLOUR, linewidth=2, label="upper envelope")
    axes.plot(steps[corners], envelope[corners], "o", color=MAIN_COLOUR, label="breakpoints")
    top = envelope.max() or 1.0
    axes.set(ylabel="relative model score", ylim=(-top, 1.1 * top))
    axes.legend()


def _mark_best(axes: "Axes", position: float, score: float, label: str) -> None:
    axes.plot(position, score, "*", color=_BEST_COLOUR, markersize=14, label=label)
    axes.grid(alpha=0.3)
    axes.legend()
