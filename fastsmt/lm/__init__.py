"""N-gram language models: estimation, mixing, ARPA files and scoring."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.lm._mixing import Mixture, mix
    from fastsmt.lm._model import LanguageModel
else:
    import_on_use(globals())

__all__ = ["LanguageModel", "Mixture", "mix"]
