"""N-gram language models: estimation, ARPA files and scoring."""

from fastsmt.lm._model import LanguageModel

__all__ = ["LanguageModel"]
