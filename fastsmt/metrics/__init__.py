"""Scores of translations against references."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.metrics._compare import Comparison, compare
    from fastsmt.metrics._score import Score, score, sentence_scores
else:
    import_on_use(globals())

__all__ = ["Comparison", "Score", "compare", "score", "sentence_scores"]
