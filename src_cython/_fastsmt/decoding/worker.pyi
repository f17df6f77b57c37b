from collections.abc import Mapping

from _fastsmt.decoding.options import OptionCache
from _fastsmt.decoding.results import Translations
from _fastsmt.decoding.scoring import Constraints, Scorer
from _fastsmt.decoding.zones import Zones
from _fastsmt.text.lines import Lines

class Worker:
    def translate(
        self,
        scorer: Scorer,
        cache: OptionCache,
        lines: Lines,
        constraints: Constraints,
        zones: Zones,
        start: int,
        stop: int,
        settings: Mapping[str, float],
        traced: bytes,
    ) -> Translations: ...
