"""Reading text, and splitting it into tokens and joining it again."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.text._tokenizer import Tokenizer
else:
    import_on_use(globals())

__all__ = ["Tokenizer"]
