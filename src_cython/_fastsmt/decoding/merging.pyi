from _fastsmt.decoding.scoring import OptionSource

class MergedSource(OptionSource):
    def __init__(self, main: OptionSource, learned: OptionSource) -> None: ...
