"""Phrase tables: extraction, scoring, reordering models and Moses's text form."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.phrases._table import PhrasePair, PhraseTable
else:
    import_on_use(globals())

__all__ = ["PhrasePair", "PhraseTable"]
