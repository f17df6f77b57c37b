"""Fast, easy statistical machine translation on an ordinary CPU.

    model = fastsmt.train("train.de", "train.en", dev=("dev.de", "dev.en"))
    model.translate("Ein Hund rennt.")

These mean the same in every function that takes them:

- `threads`: how many to use; by default one for each core that the process may run on. Results
  do not depend on it.
- `seed`: the same input and seed give the same result.
- `encoding`: of the files that are read, if it is not UTF-8. Output is always UTF-8.
- `languages`: a source and a target code, as in `("de", "en")`, to choose the sides of a TMX file.
- `columns`: the source's and the target's in a table, as numbers from 1 or headings in any letter
  case: `(2, 3)` or `("German", "English")`.

Where many sentences are read, a string or `Path` names a file, and a list holds the sentences.
Bad input raises a subclass of `Error`. Only the names in a package's `__all__` are public.
"""

from fastsmt import _start_up  # before anything slow

# isort: split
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
from fastsmt._lazy import import_on_use
from fastsmt._version import __version__

if TYPE_CHECKING:
    from fastsmt import (
        alignment,
        compat,
        decoding,
        lm,
        metrics,
        model,
        phrases,
        pipeline,
        text,
        tuning,
    )
    from fastsmt._support._api import Progress
    from fastsmt.alignment import align
    from fastsmt.metrics import score
    from fastsmt.model import Model, load
    from fastsmt.pipeline import train
    from fastsmt.tuning import tune
else:
    import_on_use(globals())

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
    "Progress",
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
