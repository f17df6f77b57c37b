from _fastsmt.text.corpus import Corpus

class Occurrences:
    given: Corpus
    generated: Corpus
    given_size: int
    generated_size: int
    longest: int
    share: float
    chunks: list[range]
    def __init__(self, given: Corpus, generated: Corpus, most: int = ...) -> None: ...
