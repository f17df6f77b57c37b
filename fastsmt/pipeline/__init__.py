"""The stages from raw text to a tuned model."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.pipeline._train import train
else:
    import_on_use(globals())

__all__ = ["train"]
