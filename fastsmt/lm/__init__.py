"""N-gram language models: estimation, mixing, ARPA files and scoring."""

from fastsmt.lm._mixing import Mixture, mix
from fastsmt.lm._model import LanguageModel

__all__ = ["LanguageModel", "Mixture", "mix"]
