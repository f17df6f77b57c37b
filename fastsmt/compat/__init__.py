"""Drop-ins for other tools: their flags, functions and output formats, over our own parts."""

from fastsmt.compat._install import install

__all__ = ["install"]
