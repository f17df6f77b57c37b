"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.pipeline._recipes import OPTIONAL_FEATURES, RECIPES, STORAGES, TABLES
else:
    import_on_use(globals())
