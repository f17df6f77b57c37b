"""The log-linear phrase-based decoder."""

from fastsmt.decoding._decoder import Decoder
from fastsmt.decoding._hypothesis import Hypothesis, Segment

__all__ = ["Decoder", "Hypothesis", "Segment"]
