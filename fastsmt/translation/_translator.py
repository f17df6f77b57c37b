"""All that translating raw text takes."""

from typing import NamedTuple

from fastsmt.decoding._api import Engine
from fastsmt.text import Tokenizer
from fastsmt.translation._stand_ins import StandIns
from fastsmt.translation._stored import StoredTranslations


class Translator(NamedTuple):
    source: Tokenizer
    target: Tokenizer
    engine: Engine
    unknown_words: StandIns | None = None
    corrections: StoredTranslations | None = None
