"""Word alignment: which words of a sentence pair translate each other."""

from fastsmt.alignment._align import align

__all__ = ["align"]
