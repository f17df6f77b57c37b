"""A whole translator, its folder on disk, and the way from and to Moses."""

from fastsmt.model._model import Model, load

__all__ = ["Model", "load"]
