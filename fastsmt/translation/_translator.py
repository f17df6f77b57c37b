"""All that translating raw text takes."""

from typing import NamedTuple

from fastsmt.decoding._api import Engine
from fastsmt.text import Tokenizer
from fastsmt.text._api import UsualCase
from fastsmt.translation._corrected import CorrectedSentences
from fastsmt.translation._memory import SentenceMemory
from fastsmt.translation._stand_ins import StandIns


class Translator(NamedTuple):
    source: Tokenizer
    target: Tokenizer
    engine: Engine
    usual_case: UsualCase  # of the source words
    unknown_words: StandIns | None = None
    corrections: CorrectedSentences | None = None
    memory: SentenceMemory | None = None

    def without_stored(self) -> "Translator":
        """For seeing what the search itself makes of every sentence."""
        return self._replace(corrections=None, memory=None)
