"""BLEU, chrF and TER beside sacrebleu and bleuscore: one thread, raw strings, one process.

The text is wmt22's Lan-Bridge against both references. Needs `pip install sacrebleu bleuscore`.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial

import sacrebleu
from sacrebleu.tokenizers.tokenizer_13a import Tokenizer13a
from sacrebleu.tokenizers.tokenizer_re import TokenizerRegexp
from sacrebleu.tokenizers.tokenizer_ter import TercomTokenizer

import fastsmt
from common import print_table, shared_folder, verdict

Scorer = Callable[[list[str], list[list[str]]], float]

SECONDS_EACH = 2.0


def ours(metric: str, hypotheses: list[str], references: list[list[str]]) -> float:
    return fastsmt.score(hypotheses, references, metric=metric, threads=1).score


def with_sacrebleu(
    metric: str, hypotheses: list[str], references: list[list[str]], **options: int
) -> float:
    # Otherwise a second run would find every line tokenised already.
    for tokenizer in (Tokenizer13a, TokenizerRegexp, TercomTokenizer):
        tokenizer.__call__.cache_clear()
    return float(getattr(sacrebleu, metric)(**options).corpus_score(hypotheses, references).score)


def with_bleuscore(hypotheses: list[str], references: list[list[str]]) -> float:
    os.environ["RAYON_NUM_THREADS"] = "1"
    import bleuscore

    by_sentence = list(map(list, zip(*references, strict=True)))
    return 100 * float(bleuscore.compute(by_sentence, hypotheses, ref_len_method="closest")["bleu"])


# Our metric, the peer, how it scores, and how many times as fast we mean to be.
RACES: list[tuple[str, str, Scorer, int]] = [
    ("bleu", "sacrebleu", partial(with_sacrebleu, "BLEU"), 20),
    ("bleu", "bleuscore", with_bleuscore, 1),
    ("chrf", "sacrebleu", partial(with_sacrebleu, "CHRF"), 20),
    ("chrf++", "sacrebleu", partial(with_sacrebleu, "CHRF", word_order=2), 20),
    ("ter", "sacrebleu", partial(with_sacrebleu, "TER"), 50),
]


def fastest(run: Callable[[], float]) -> tuple[float, float]:
    """The score, and the least processor time of the runs that start within `SECONDS_EACH`."""
    times: list[float] = []
    while sum(times) < SECONDS_EACH:
        started = time.process_time()
        score = run()
        times.append(time.process_time() - started)
    return score, min(times)


def race(metric: str, peer: str, scorer: Scorer, target: int, texts: list[list[str]]) -> list[str]:
    hypotheses, *references = texts
    score, seconds = fastest(partial(ours, metric, hypotheses, references))
    peer_score, peer_seconds = fastest(partial(scorer, hypotheses, references))
    ratio = peer_seconds / seconds
    return [
        metric,
        f"{score:.4f} in {1000 * seconds:.1f} ms",
        f"{peer}: {peer_score:.4f} in {1000 * peer_seconds:,.0f} ms",
        f"{ratio:.1f}",
        f"{target}: {verdict(ratio >= target)}",
        verdict(abs(score - peer_score) < 1e-9),
    ]


def main() -> None:
    folder = shared_folder() / "data" / "wmt22"
    texts = [
        (folder / name).read_text("utf-8").split("\n")[:-1]
        for name in ("Lan-Bridge.en", "ref.A.en", "ref.B.en")
    ]
    chosen = [each for each in RACES if each[0] in sys.argv[1:] or not sys.argv[1:]]
    print_table(
        ["Metric", "fastsmt", "Peer", "Times as fast", "Target", "Same score"],
        (race(*each, texts) for each in chosen),
    )


if __name__ == "__main__":
    main()
