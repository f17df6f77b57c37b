from collections.abc import Sequence

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines

def format_nbest(
    translations: Translations,
    first_sentence: int,
    labels: Sequence[str | None],
    tails: Lines | None = None,
) -> bytes: ...
