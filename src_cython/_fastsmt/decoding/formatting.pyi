from collections.abc import Sequence

from _fastsmt.decoding.results import Translations

def format_nbest(
    translations: Translations, first_sentence: int, labels: Sequence[str | None]
) -> bytes: ...
