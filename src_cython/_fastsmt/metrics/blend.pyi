from _fastsmt.metrics.formula import Formula

class BlendFormula(Formula):
    def __init__(
        self,
        bleu: Formula,
        chrf: Formula,
        bleu_weight: float,
        most_tokens: float,
        most_characters: float,
    ) -> None: ...
