from _fastsmt.decoding.scoring import OptionSource
from _fastsmt.phrases.table import FrozenTable

class TableSource(OptionSource):
    def __init__(self, table: FrozenTable, limit: int) -> None: ...
