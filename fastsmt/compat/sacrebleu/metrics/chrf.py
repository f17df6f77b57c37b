"""chrF and chrF++."""

from typing import Any

from numpy.typing import ArrayLike

from _fastsmt.metrics.chrf import ChrfFormula
from _fastsmt.text.lines import Lines
from fastsmt.compat.sacrebleu._references import Streams
from fastsmt.compat.sacrebleu.metrics.base import Metric, Score, Signature, score_row
from fastsmt.metrics._api import Chrf

__all__ = ["CHRF", "CHRFScore", "CHRFSignature"]


class CHRFSignature(Signature):
    """The settings of a `CHRF`."""

    def __init__(self, args: dict[str, Any]) -> None:
        super().__init__(args)
        self._abbr["space"] = "s"
        self.info.update(
            case="lc" if args["lowercase"] else "mixed",
            eff="no" if args["eps_smoothing"] else "yes",
            nc=args["char_order"],
            nw=args["word_order"],
            space="yes" if args["whitespace"] else "no",
        )


class CHRFScore(Score):
    """chrF, named after its beta, with a plus for each length of word n-grams."""

    def __init__(self, score: float, char_order: int, word_order: int, beta: int) -> None:
        super().__init__(f"chrF{beta}{'+' * word_order}", score)
        self.char_order, self.word_order, self.beta = char_order, word_order, beta


class CHRF(Metric[CHRFScore]):
    """chrF, or chrF++ with `word_order=2`."""

    CHAR_ORDER = 6
    WORD_ORDER = 0
    BETA = 2
    _SIGNATURE_TYPE = CHRFSignature

    def __init__(
        self,
        char_order: int = CHAR_ORDER,
        word_order: int = WORD_ORDER,
        beta: int = BETA,
        lowercase: bool = False,
        whitespace: bool = False,
        eps_smoothing: bool = False,
        references: Streams | None = None,
    ) -> None:
        self.char_order = char_order
        self.word_order = word_order
        self.order = char_order + word_order
        self.beta = beta
        self.lowercase = lowercase
        self.whitespace = whitespace
        self.eps_smoothing = eps_smoothing
        super().__init__(references)

    def _prepare(self, references: list[Lines]) -> Chrf:
        return Chrf(
            references,
            lowercase=self.lowercase,
            char_order=self.char_order,
            word_order=self.word_order,
            beta=self.beta,
            whitespace=self.whitespace,
            eps_smoothing=self.eps_smoothing,
        )

    def _formula(self) -> ChrfFormula:
        return ChrfFormula(
            char_order=self.char_order,
            word_order=self.word_order,
            beta=self.beta,
            eps_smoothing=self.eps_smoothing,
        )

    def _compute_score_from_stats(self, stats: ArrayLike) -> CHRFScore:
        score = score_row(self._formula(), stats)
        return CHRFScore(score, self.char_order, self.word_order, self.beta)
