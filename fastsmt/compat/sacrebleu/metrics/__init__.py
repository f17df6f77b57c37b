"""The metrics and their scores."""

from fastsmt.compat.sacrebleu.metrics.bleu import BLEU, BLEUScore
from fastsmt.compat.sacrebleu.metrics.chrf import CHRF, CHRFScore
from fastsmt.compat.sacrebleu.metrics.ter import TER, TERScore

__all__ = ["BLEU", "CHRF", "METRICS", "TER", "BLEUScore", "CHRFScore", "TERScore"]

METRICS = {"BLEU": BLEU, "CHRF": CHRF, "TER": TER}
