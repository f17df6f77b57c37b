from _fastsmt.decoding.scoring import Feature
from _fastsmt.lm.table import NgramTable

class OperationFeature(Feature):
    def __init__(self, table: NgramTable, max_length: int) -> None: ...
