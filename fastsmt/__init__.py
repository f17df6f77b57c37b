"""Fast, easy statistical machine translation on an ordinary CPU."""

import importlib
from typing import TYPE_CHECKING

from _fastsmt.support.errors import (
    ArgumentTypeError,
    ClusterError,
    Error,
    FileError,
    InputError,
    InputWarning,
    MissingExtraError,
    MissingFileError,
    ModelError,
)
from fastsmt._version import __version__

if TYPE_CHECKING:
    from fastsmt.alignment import align
    from fastsmt.metrics import score
    from fastsmt.model import Model, load
    from fastsmt.pipeline import train
    from fastsmt.tuning import tune

__all__ = [
    "ArgumentTypeError",
    "ClusterError",
    "Error",
    "FileError",
    "InputError",
    "InputWarning",
    "MissingExtraError",
    "MissingFileError",
    "Model",
    "ModelError",
    "__version__",
    "align",
    "load",
    "score",
    "train",
    "tune",
]

# Subpackages are imported on first use, which keeps `import fastsmt` light.
_HOMES = {
    "align": "alignment",
    "score": "metrics",
    "Model": "model",
    "load": "model",
    "train": "pipeline",
    "tune": "tuning",
}
_SUBPACKAGES = {"text", "lm", "phrases", "decoding", *_HOMES.values()}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(f"fastsmt.{_HOMES[name]}"), name)
        if name in _SUBPACKAGES:
            return importlib.import_module(f"fastsmt.{name}")
        raise AttributeError(f"module 'fastsmt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBPACKAGES})
