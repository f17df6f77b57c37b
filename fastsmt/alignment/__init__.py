"""Word alignment: which words of a sentence pair translate each other."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.alignment._align import align
    from fastsmt.alignment._aligner import Aligner
    from fastsmt.alignment._gold import LinkQuality, evaluate_links
    from fastsmt.alignment._grammar import Biparse, TransductionGrammar
    from fastsmt.alignment._lexicon import LexiconEntry, count_lexicon
else:
    import_on_use(globals())

__all__ = [
    "Aligner",
    "Biparse",
    "LexiconEntry",
    "LinkQuality",
    "TransductionGrammar",
    "align",
    "count_lexicon",
    "evaluate_links",
]
