"""The log-linear phrase-based decoder."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.decoding._decoder import Decoder
    from fastsmt.decoding._hypothesis import Hypothesis, Segment
else:
    import_on_use(globals())

__all__ = ["Decoder", "Hypothesis", "Segment"]
