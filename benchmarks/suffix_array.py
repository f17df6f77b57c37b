"""Compare `--table suffix-array` with the prefix tree: size, BLEU and time on one thread.

The tree is tuned once, and both tables then get three more rounds from those weights.
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import fastsmt
import moses2
from common import CORPORA, FASTSMT, Corpus, prepare_corpus, print_table, timed, verdict
from fastsmt.metrics import score
from fastsmt.tuning import tune


class Result(NamedTuple):
    megabytes: float
    bleu: float
    seconds: float
    processor_seconds: float


def train(corpus: Corpus, **options: str) -> fastsmt.Model:
    tokenizer = "none" if corpus.tokenized else None
    return fastsmt.train(*corpus.train, tokenizer=tokenizer, tune=False, storage="exact", **options)


def measure(model: fastsmt.Model, corpus: Corpus, folder: Path) -> Result:
    tune(model, *corpus.dev, max_rounds=3)
    model.save(folder)
    output = folder.with_suffix(".out")
    command = [*FASTSMT, "translate", folder, "--threads", 1]
    run = timed(command, stdin=corpus.test[0], stdout=output)
    size = sum(file.stat().st_size for file in folder.glob("phrase-table.*"))
    bleu = score(output, corpus.test[1], tokenizer="none" if corpus.tokenized else None).score
    return Result(size / 1e6, bleu, run.seconds, run.processor_seconds)


def time_moses2(binary: Path, corpus: Corpus, work: Path) -> float:
    """Moses2 gets the classic system, since it cannot load the further features."""
    train(corpus, recipe="moses").save(work / "classic")
    ini = moses2.prepare(binary, work / "classic", corpus.test[0], work / "moses2")
    search = ["-search-algorithm", 1, "-cube-pruning-pop-limit", 400, "-threads", 1]
    return timed([binary, "-f", ini, *search], stdin=corpus.test[0]).seconds


def compare(corpus: Corpus, work: Path, moses2_seconds: float | None) -> None:
    model = train(corpus)
    tune(model, *corpus.dev)
    weights = model.weights
    tree = measure(model, corpus, work / "tree")
    model = train(corpus, table="suffix-array")
    model.weights = weights
    ours = measure(model, corpus, work / "suffix-array")
    print_table(
        ["table", "MB", "BLEU", "seconds", "processor seconds"],
        (
            [name, *(f"{value:.2f}" for value in result)]
            for name, result in (("tree", tree), ("suffix-array", ours))
        ),
    )
    share, loss = ours.megabytes / tree.megabytes, tree.bleu - ours.bleu
    print(f"size {share:.1%} of the tree's (under 25%): {verdict(share < 0.25)}")
    print(f"BLEU {-loss:+.2f} (within 0.5): {verdict(loss <= 0.5)}")
    if moses2_seconds is not None:
        met = verdict(ours.seconds <= moses2_seconds)
        print(f"{ours.seconds:.1f} s (Moses2 at pop limit 400: {moses2_seconds:.1f} s): {met}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", choices=CORPORA, default="europarl")
    peer = parser.add_mutually_exclusive_group()
    peer.add_argument("--moses2", type=Path, help="the binary, with its tools beside it")
    peer.add_argument("--moses2-seconds", type=float, help="its time, if that is known")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        corpus = prepare_corpus(arguments.corpus, work)
        seconds = arguments.moses2_seconds
        if arguments.moses2:
            seconds = time_moses2(arguments.moses2.absolute(), corpus, work)
        compare(corpus, work, seconds)


if __name__ == "__main__":
    main()
