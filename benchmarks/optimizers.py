"""Tune one model with each optimiser and several seeds, and compare BLEU and time.

The last 1,000 training pairs are kept out of training. Settings are chosen on those, never on the
test set.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import fastsmt
from common import CORPORA, prepare_corpus, print_table
from fastsmt.tuning._registry import OPTIMIZERS

HELD_OUT = 1000


def read(paths: tuple[Path, Path]) -> list[list[str]]:
    return [path.read_text("utf-8").split("\n")[:-1] for path in paths]


def compare(name: str, optimizers: list[str], seeds: int, work: Path) -> None:
    corpus = prepare_corpus(name, work)
    tokenizer = "none" if corpus.tokenized else None
    train, test = read(corpus.train), read(corpus.test)
    held_out = [side[-HELD_OUT:] for side in train]
    sides = (side[:-HELD_OUT] for side in train)
    model = fastsmt.train(*sides, tokenizer=tokenizer, recipe="moses", tune=False)
    start = model.weights

    def bleu(sources: list[str], references: list[str]) -> float:
        return fastsmt.score(
            model.translate_batch(sources), [references], tokenizer=tokenizer
        ).score

    def run(optimizer: str, seed: int) -> tuple[float, ...]:
        model.weights = start
        started = time.process_time()
        tuned = fastsmt.tune(model, *corpus.dev, optimizer=optimizer, seed=seed)
        return time.process_time() - started, tuned, bleu(*held_out), bleu(*test)

    def row(optimizer: str) -> list[str]:
        seconds, *scores = zip(*(run(optimizer, seed) for seed in range(seeds)), strict=True)
        means = (f"{statistics.mean(each):.2f}" for each in scores)
        spread = max(scores[-1]) - min(scores[-1])
        return [optimizer, *means, f"{spread:.2f}", f"{statistics.mean(seconds):.1f}"]

    print_table([name, "tuning", "held out", "test", "spread", "CPU s"], map(row, optimizers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=["multi30k"])
    parser.add_argument("--optimizers", nargs="+", choices=OPTIMIZERS, default=list(OPTIMIZERS))
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for name in arguments.corpora:
            compare(name, arguments.optimizers, arguments.seeds, Path(work))


if __name__ == "__main__":
    main()
