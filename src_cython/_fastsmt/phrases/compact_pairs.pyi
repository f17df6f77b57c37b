from _fastsmt.phrases.compact_text import CompactText

class PairReader:
    text: CompactText
    def __init__(self, text: CompactText, most: int) -> None: ...
