import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.table import TranslationTable
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

def format_parameters(
    table: TranslationTable,
    given: Vocabulary,
    generated: Vocabulary,
    entries: NDArray[np.int64],
    logs: NDArray[np.float64],
) -> bytes: ...

class ParameterReader:
    def __init__(self, name: str) -> None: ...
    def add(self, lines: Lines) -> None: ...
    def finish(self) -> tuple[TranslationTable, Vocabulary, Vocabulary]: ...
