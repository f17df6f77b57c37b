"""Drop-ins for other tools: their flags, functions and output formats, over our own parts."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.compat._install import install
else:
    import_on_use(globals())

__all__ = ["install"]
