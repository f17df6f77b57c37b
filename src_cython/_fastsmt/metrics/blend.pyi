from _fastsmt.metrics.formula import Formula

class BlendFormula(Formula):
    def __init__(self, bleu: Formula, chrf: Formula) -> None: ...
