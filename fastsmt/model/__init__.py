"""A whole translator, its folder on disk, and the way from and to Moses."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.model._explanation import Explanation
    from fastsmt.model._model import Model, load
    from fastsmt.model._moses_export import export_moses
    from fastsmt.model._moses_import import import_moses
else:
    import_on_use(globals())

__all__ = ["Explanation", "Model", "export_moses", "import_moses", "load"]
