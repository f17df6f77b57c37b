"""BLEU with NLTK's conventions, on a scale of 1."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from _fastsmt.metrics.object_ngrams import clipped_matches
from fastsmt.compat.nltk._precision import Fraction, ngram_total
from fastsmt.compat.nltk._sentences import Tokens, check_corpus
from fastsmt.compat.nltk._smoothing import Precisions, SmoothingFunction

Weights: TypeAlias = Sequence[float]  # one for each n-gram length

_UNIFORM = (0.25, 0.25, 0.25, 0.25)


def sentence_bleu(
    references: Sequence[Tokens],
    hypothesis: Tokens,
    weights: Weights | Sequence[Weights] = _UNIFORM,
    smoothing_function: Callable[..., Precisions] | None = None,
    auto_reweigh: bool = False,
) -> float | list[float]:
    """`corpus_bleu` for a single hypothesis."""
    return corpus_bleu([references], [hypothesis], weights, smoothing_function, auto_reweigh)


def corpus_bleu(
    list_of_references: Sequence[Sequence[Tokens]],
    hypotheses: Sequence[Tokens],
    weights: Weights | Sequence[Weights] = _UNIFORM,
    smoothing_function: Callable[..., Precisions] | None = None,
    auto_reweigh: bool = False,
) -> float | list[float]:
    """The BLEU of tokenised hypotheses, each with its own list of references.

    Two or more tuples of weights give a list of scores. With `auto_reweigh`, a corpus of under
    four tokens spreads the default weights over the n-gram lengths that it has.
    """
    check_corpus(list_of_references, hypotheses)
    weightings = _list_weightings(weights)
    pairs = list(zip(list_of_references, hypotheses, strict=True))
    precisions = _corpus_precisions(pairs, max(map(len, weightings)))
    scores: list[float] = [0] * len(weightings)
    if precisions and precisions[0]:
        length = sum(map(len, hypotheses))
        reference_length = sum(closest_ref_length(given, len(tokens)) for given, tokens in pairs)
        penalty = brevity_penalty(reference_length, length)
        # Even for a corpus, NLTK shows the smoothing function only the last sentence.
        references, hypothesis = pairs[-1]
        smooth = smoothing_function or SmoothingFunction().method0
        smoothed = smooth(precisions, references=references, hypothesis=hypothesis, hyp_len=length)
        if auto_reweigh and length < len(_UNIFORM):
            spread = (1 / length,) * length
            weightings = [spread if each == _UNIFORM else each for each in weightings]
        scores = [penalty * _geometric_mean(smoothed, each) for each in weightings]
    return scores if len(scores) > 1 else scores[0]


def closest_ref_length(references: Sequence[Tokens], hyp_len: int) -> int:
    """The reference length nearest to `hyp_len`; of two as near, the shorter."""
    return min(sorted(map(len, references)), key=lambda length: abs(length - hyp_len))


def brevity_penalty(closest_ref_len: int, hyp_len: int) -> float:
    """The factor, from 0 to 1, that BLEU pays for being shorter than the references."""
    if hyp_len > closest_ref_len:
        return 1
    return math.exp(1 - closest_ref_len / hyp_len) if hyp_len else 0


def _list_weightings(weights: Any) -> list[Weights]:
    several = len(weights) and hasattr(weights[0], "__len__")
    return list(weights) if several else [weights]


def _corpus_precisions(pairs: list[tuple[Sequence[Tokens], Tokens]], order: int) -> Precisions:
    if not order:
        return []
    matches = [clipped_matches(references, hypothesis, order) for references, hypothesis in pairs]
    return [
        Fraction(sum(counts), sum(ngram_total(hypothesis, n) for _, hypothesis in pairs))
        for n, counts in enumerate(zip(*matches, strict=True), 1)
    ]


def _geometric_mean(precisions: Precisions, weights: Weights) -> float:
    """Precisions that smoothing has left at 0 are passed over."""
    terms = zip(weights, map(float, precisions), strict=False)
    return math.exp(math.fsum(weight * math.log(value) for weight, value in terms if value > 0))
