"""Scores of translations against references."""

from fastsmt.metrics._score import Score, score, sentence_scores

__all__ = ["Score", "score", "sentence_scores"]
