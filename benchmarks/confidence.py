"""How well `Hypothesis.confidences` tells the words that are in the reference from the others.

example:
  python benchmarks/confidence.py de-en dev.de dev.en

AUC is the chance that a word which is in the reference has a higher confidence than one which is
not: 0.5 is guessing. The exit status is 1 if it is below `LEAST_AUC`.
"""

import argparse
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

import fastsmt
from common import print_table, verdict

LEAST_AUC = 0.75
BANDS = (0, 0.2, 0.4, 0.6, 0.8, 1)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("model", "source", "reference"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    model, rows = fastsmt.load(arguments.model), []
    sides = (
        path.read_bytes().decode().removesuffix("\n").split("\n")
        for path in (arguments.source, arguments.reference)
    )
    for source, reference in zip(*sides, strict=True):
        [best] = model.nbest(source, 1)
        wanted = {word.lower() for word in model.target_tokenizer.tokenize(reference)}
        words = [word for segment in best.segments for word in segment.target.split()]
        rows += zip(best.confidences, (word.lower() in wanted for word in words), strict=True)
    confidences, right = map(np.array, zip(*rows, strict=True))
    bands = np.digitize(confidences, BANDS[1:-1])
    print_table(
        ["Confidence", "Share of the words", "In the reference"],
        (
            [f"{low} to {high}", f"{(bands == at).mean():.0%}", f"{right[bands == at].mean():.0%}"]
            for at, (low, high) in enumerate(pairwise(BANDS))
            if at in bands
        ),
    )
    wins = mannwhitneyu(confidences[right], confidences[~right]).statistic
    auc = wins / right.sum() / (~right).sum()
    print(f"AUC {auc:.3f} on {len(right):,} words: {verdict(auc >= LEAST_AUC)}")
    return 0 if auc >= LEAST_AUC else 1


if __name__ == "__main__":
    sys.exit(main())
