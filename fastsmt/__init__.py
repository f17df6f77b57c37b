"""Fast, easy statistical machine translation on an ordinary CPU.

    model = fastsmt.train("train.de", "train.en", dev=("dev.de", "dev.en"))
    model.translate("Ein Hund rennt.")

These mean the same in every function that takes them:

- `threads`: how many to use; by default one for each core that the process may run on. Results
  do not depend on it.
- `seed`: the same input and seed give the same result.
- `encoding`: of the files that are read, if it is not UTF-8. Output is always UTF-8.
- `languages`: a source and a target code, as in `("de", "en")`, to choose the sides of a TMX file.

Where many sentences are read, a string or `Path` names a file, and a list holds the sentences.
Bad input raises a subclass of `Error`. Only the names in a package's `__all__` are public.
"""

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

# Tracebacks and pickles name the public home of these classes, not the core's.
for _kind in (Error, *Error.__subclasses__(), MissingFileError, InputWarning):
    _kind.__module__ = __name__

# Subpackages are imported on first use, which keeps `import fastsmt` light.
_HOMES = {
    "align": "alignment",
    "score": "metrics",
    "Model": "model",
    "load": "model",
    "train": "pipeline",
    "tune": "tuning",
}
_SUBPACKAGES = {"text", "lm", "phrases", "decoding", "compat", *_HOMES.values()}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(f"fastsmt.{_HOMES[name]}"), name)
        if name in _SUBPACKAGES:
            return importlib.import_module(f"fastsmt.{name}")
        raise AttributeError(f"module 'fastsmt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBPACKAGES})
