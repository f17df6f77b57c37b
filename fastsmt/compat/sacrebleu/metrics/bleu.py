"""BLEU."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.metrics.bleu import BleuFormula, count_bleu
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_integer
from fastsmt.compat.sacrebleu._references import Streams
from fastsmt.compat.sacrebleu.metrics.base import Metric, Score, Signature, plain_numbers, score_row
from fastsmt.compat.sacrebleu.tokenizers import BaseTokenizer
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_13a import Tokenizer13a
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_char import TokenizerChar
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_intl import TokenizerV14International
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_ja_mecab import TokenizerJaMecab
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_ko_mecab import TokenizerKoMecab
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_none import NoneTokenizer
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_spm import TokenizerSPM
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_zh import TokenizerZh
from fastsmt.metrics._api import (
    MAX_ORDER,
    SMOOTHING,
    TOKENIZERS,
    Bleu,
    bleu_formula,
    brevity_penalty,
    smoothing_label,
    smoothing_value,
)
from fastsmt.metrics._api import Metric as BoundMetric

__all__ = ["BLEU", "MAX_NGRAM_ORDER", "BLEUScore", "BLEUSignature"]

MAX_NGRAM_ORDER = 4

_LANGUAGE_TOKENIZERS = {"zh": "zh", "ja": "ja-mecab", "ko": "ko-mecab"}
_TOKENIZER_TYPES = {
    kind._name: kind
    for kind in (Tokenizer13a, TokenizerV14International, TokenizerZh, TokenizerChar, NoneTokenizer)
}
# These come from optional packages, and split the text before it reaches our metric.
_OUTSIDE_TOKENIZERS: dict[str, Callable[[], BaseTokenizer]] = {
    "ja-mecab": TokenizerJaMecab,
    "ko-mecab": TokenizerKoMecab,
    **{key: partial(TokenizerSPM, key) for key in ("spm", "flores101", "flores200", "spBLEU-1K")},
}
_SUSPICIOUS_FULL_STOPS = 100
_ONLY_SENTENCE = np.zeros(1, np.int64)


class BLEUSignature(Signature):
    """The settings of a `BLEU`."""

    def __init__(self, args: dict[str, Any]) -> None:
        super().__init__(args)
        self._abbr["smooth"] = "s"
        self.info.update(
            case="lc" if args["lowercase"] else "mixed",
            eff="yes" if args["effective_order"] else "no",
            tok=args["tokenizer_signature"],
            smooth=smoothing_label(args["smooth_method"], args["smooth_value"]),
        )


class BLEUScore(Score):
    """BLEU, with the matches (`counts`), `totals` and `precisions` of each n-gram length."""

    def __init__(
        self,
        score: float,
        counts: list[float],
        totals: list[float],
        precisions: list[float],
        bp: float,
        sys_len: int,
        ref_len: int,
    ) -> None:
        super().__init__("BLEU", score)
        self.counts, self.totals, self.precisions = counts, totals, precisions
        self.bp, self.sys_len, self.ref_len = bp, sys_len, ref_len
        self.ratio = sys_len / ref_len if ref_len else 0
        self.prec_str = "/".join(f"{value:.1f}" for value in precisions)
        self._verbose = (
            f"{self.prec_str} (BP = {bp:.3f} ratio = {self.ratio:.3f} "
            f"hyp_len = {sys_len} ref_len = {ref_len})"
        )


class BLEU(Metric[BLEUScore]):
    """BLEU. Without `tokenize`, the language `trg_lang` chooses the tokeniser.

    `force` silences the warning about text that is already tokenised.
    """

    SMOOTH_DEFAULTS = SMOOTHING
    TOKENIZERS = (_TOKENIZER_TYPES | _OUTSIDE_TOKENIZERS).keys()
    TOKENIZER_DEFAULT = Bleu.tokenizer
    _SIGNATURE_TYPE = BLEUSignature

    def __init__(
        self,
        lowercase: bool = False,
        force: bool = False,
        tokenize: str | None = None,
        smooth_method: str = "exp",
        smooth_value: float | None = None,
        max_ngram_order: int = MAX_NGRAM_ORDER,
        effective_order: bool = False,
        trg_lang: str = "",
        references: Streams | None = None,
    ) -> None:
        if tokenize is None:
            tokenize = _LANGUAGE_TOKENIZERS.get(trg_lang, self.TOKENIZER_DEFAULT)
        if tokenize not in self.TOKENIZERS:
            raise InputError(
                f"the tokeniser {tokenize!r} is not supported; choose from "
                f"{', '.join(self.TOKENIZERS)}, or tokenise the text first and choose none"
            )
        self._tokenize, self._is_outside = tokenize, tokenize in _OUTSIDE_TOKENIZERS
        self.tokenizer_signature = self.tokenizer.signature() if self._is_outside else tokenize
        self.lowercase = lowercase
        self.smooth_method = check_choice("smooth_method", smooth_method, SMOOTHING)
        self.smooth_value = smooth_value
        self.max_ngram_order = max_ngram_order
        self.effective_order = effective_order
        self.trg_lang = trg_lang
        self._force = force
        super().__init__(references)

    @property
    def tokenizer(self) -> BaseTokenizer:
        """What splits a line as this metric does."""
        return _tokenizer(self._tokenize)

    @staticmethod
    def compute_bleu(
        correct: Sequence[float],
        total: Sequence[float],
        sys_len: int,
        ref_len: int,
        smooth_method: str = "none",
        smooth_value: float | None = None,
        effective_order: bool = False,
        max_ngram_order: int = MAX_NGRAM_ORDER,
    ) -> BLEUScore:
        """BLEU from the matches and the total of each n-gram length, and the two lengths."""
        formula = bleu_formula(max_ngram_order, smooth_method, smooth_value, effective_order)
        if min(len(correct), len(total)) < max_ngram_order:
            raise InputError(f"correct and total must each have {max_ngram_order} counts")
        row = [sys_len, ref_len, *correct[:max_ngram_order], *total[:max_ngram_order]]
        counts, totals = list(correct), list(total)
        if smooth_method == "add-k" and any(counts):  # sacrebleu reports them with k added.
            added = smoothing_value(smooth_method, smooth_value)
            for values in (counts, totals):
                values[1:] = [value + added for value in values[1:]]
        score, penalty = score_row(formula, row), brevity_penalty(sys_len, ref_len)
        return BLEUScore(score, counts, totals, formula.precisions(row), penalty, sys_len, ref_len)

    def _prepare(self, references: list[Lines]) -> Bleu:
        return Bleu(
            references,
            tokenizer="none" if self._is_outside else self._tokenize,
            lowercase=self.lowercase and not self._is_outside,
            max_ngram_order=self.max_ngram_order,
            smooth_method=self.smooth_method,
            smooth_value=self.smooth_value,
        )

    def _formula(self) -> BleuFormula:
        return bleu_formula(
            self.max_ngram_order, self.smooth_method, self.smooth_value, self.effective_order
        )

    def _compute_score_from_stats(self, stats: ArrayLike) -> BLEUScore:
        length, reference_length, *counts = plain_numbers(stats)
        order = self.max_ngram_order
        return self.compute_bleu(
            counts[:order],
            counts[order:],
            int(length),
            int(reference_length),
            self.smooth_method,
            self.smooth_value,
            self.effective_order,
            order,
        )

    def _count_sentence(self, hypothesis: str, references: Sequence[str | None]) -> ArrayLike:
        # Callers loop over sentences, and binding a metric to each costs more than counting it.
        texts = [hypothesis, *references]
        strings = [text for text in texts if isinstance(text, str)]
        if len(strings) < len(texts) or self._is_outside:
            return super()._count_sentence(hypothesis, references)
        cased = map(str.lower, strings) if self.lowercase else strings
        tokens, *others = (TOKENIZERS[self._tokenize](Lines.from_strings([text])) for text in cased)
        order = check_integer("max_ngram_order", self.max_ngram_order, 1, MAX_ORDER)
        self.num_refs = len(others)
        counts: NDArray[np.float64] = count_bleu(tokens, _ONLY_SENTENCE, others, order)[0]
        return counts

    def _bind(self, streams: Streams) -> BoundMetric:
        return super()._bind(self._split_outside(streams))

    def _split_outside(self, text: Any, is_whole: bool = True) -> Any:
        """Of lines, or lists of them. Whatever else it is given is left for others to refuse."""
        if not self._is_outside or (is_whole and isinstance(text, str)):
            return text
        if isinstance(text, str):
            return self.tokenizer((text.lower() if self.lowercase else text).rstrip())
        is_list = isinstance(text, Sequence | np.ndarray) and not isinstance(text, bytes)
        return [self._split_outside(each, False) for each in text] if is_list else text

    def _count(self, hypotheses: Sequence[str], streams: Streams | None) -> NDArray[np.float64]:
        counts = super()._count(self._split_outside(hypotheses), streams)
        stops = 0 if self._force else sum(line.endswith(" .") for line in hypotheses)
        if stops >= _SUSPICIOUS_FULL_STOPS:
            message = (
                f"{stops} hypotheses end in ' .', so they look tokenised, and the score will not "
                "compare with others; detokenise them, or use the option force"
            )
            warnings.warn(message, InputWarning, stacklevel=3)
        return counts


@cache
def _tokenizer(name: str) -> BaseTokenizer:
    return (_TOKENIZER_TYPES | _OUTSIDE_TOKENIZERS)[name]()
