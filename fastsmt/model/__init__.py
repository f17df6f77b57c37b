"""A whole translator, its folder on disk, and the way from and to Moses."""

import importlib
from typing import TYPE_CHECKING

from fastsmt.model._model import Model, load

if TYPE_CHECKING:
    from fastsmt.model._explanation import Explanation
    from fastsmt.model._moses_export import export_moses
    from fastsmt.model._moses_import import import_moses

__all__ = ["Explanation", "Model", "export_moses", "import_moses", "load"]

# Imported on first use, since translating needs none of them.
_HOMES = {
    "Explanation": "_explanation",
    "export_moses": "_moses_export",
    "import_moses": "_moses_import",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
