"""Phrase tables: extraction, scoring, reordering models and Moses's text form."""

from fastsmt.phrases._table import PhrasePair, PhraseTable

__all__ = ["PhrasePair", "PhraseTable"]
