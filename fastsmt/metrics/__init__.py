"""Scores of translations against references."""

from fastsmt.metrics._compare import Comparison, compare
from fastsmt.metrics._score import Score, score, sentence_scores

__all__ = ["Comparison", "Score", "compare", "score", "sentence_scores"]
