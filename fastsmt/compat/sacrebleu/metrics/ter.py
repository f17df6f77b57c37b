"""TER."""

from typing import Any

from numpy.typing import ArrayLike

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines
from fastsmt.compat.sacrebleu._references import Streams
from fastsmt.compat.sacrebleu.metrics.base import Metric, Score, Signature, plain_numbers, score_row
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_ter import TercomTokenizer
from fastsmt.metrics._api import Ter

__all__ = ["TER", "TERScore", "TERSignature"]


class TERSignature(Signature):
    """The settings of a `TER`."""

    def __init__(self, args: dict[str, Any]) -> None:
        super().__init__(args)
        self._abbr.update(tok="t", norm="nr", punct="pn", asian="as")
        self.info.update(
            case="mixed" if args["case_sensitive"] else "lc",
            tok=args["tokenizer_signature"],
            norm=args["normalized"],
            punct=not args["no_punct"],
            asian=args["asian_support"],
        )


class TERScore(Score):
    """TER: `num_edits` as a percentage of `ref_length`, the references' mean length."""

    def __init__(self, score: float, num_edits: float, ref_length: float) -> None:
        super().__init__("TER", score)
        self.num_edits, self.ref_length = int(num_edits), ref_length


class TER(Metric[TERScore]):
    """Translation edit rate, with Tercom's options."""

    _SIGNATURE_TYPE = TERSignature

    def __init__(
        self,
        normalized: bool = False,
        no_punct: bool = False,
        asian_support: bool = False,
        case_sensitive: bool = False,
        references: Streams | None = None,
    ) -> None:
        self.normalized = normalized
        self.no_punct = no_punct
        self.asian_support = asian_support
        self.case_sensitive = case_sensitive
        self.tokenizer_signature = "tercom"
        super().__init__(references)

    @property
    def tokenizer(self) -> TercomTokenizer:
        """What splits a line as this metric does."""
        return TercomTokenizer(
            self.normalized, self.no_punct, self.asian_support, self.case_sensitive
        )

    def _prepare(self, references: list[Lines]) -> Ter:
        return Ter(
            references,
            normalized=self.normalized,
            no_punct=self.no_punct,
            asian_support=self.asian_support,
            case_sensitive=self.case_sensitive,
        )

    def _formula(self) -> Formula:
        return Ter.formula

    def _compute_score_from_stats(self, stats: ArrayLike) -> TERScore:
        edits, length = plain_numbers(stats)
        return TERScore(score_row(self._formula(), stats), edits, float(length))
