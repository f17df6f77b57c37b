from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines

def decorate(translations: Translations, spans: bool, prefix: str, suffix: str) -> Lines: ...
def format_columns(
    translations: Translations, before_spans: bytes | None, before_links: bytes | None
) -> Lines: ...
