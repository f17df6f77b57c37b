from _fastsmt.decoding.scoring import OptionSource
from _fastsmt.phrases.table import FrozenTable

class TableSource(OptionSource):
    def __init__(self, table: FrozenTable, limit: int, file: int = -1, offset: int = 0) -> None: ...
