from collections.abc import Mapping, Sequence

class Zones:
    def __init__(self, spans: Mapping[int, Sequence[tuple[int, int]]], count: int) -> None: ...
