"""Time MERT beside Moses's `extractor` and `mert`, on the pool in reference/tune.

example:
  python benchmarks/mert.py MOSES/bin
"""

import argparse
import contextlib
import lzma
import os
import tempfile
import time
from pathlib import Path

from common import FASTSMT, THREADS, print_table, shared_folder, timed, verdict
from fastsmt.tuning import NBestPool, optimize

BLEU_MARGIN = 0.1
TIMES_SOONER = 20


def numbers(text: str) -> list[float]:
    """The values in text such as `LM0= 0.5 Distortion0= 0.3`."""
    return [float(word) for word in text.split() if not word.endswith("=")]


def read_pool(nbest: Path, reference: Path) -> NBestPool:
    lists: dict[str, list[str]] = {}
    features = []
    for line in nbest.read_text("utf-8").splitlines():
        sentence, text, values, _ = line.split(" ||| ")
        lists.setdefault(sentence, []).append(text)
        features.append(numbers(values))
    return NBestPool(lists.values(), features, reference, tokenizer="none")


def run_moses(
    tools: Path, nbest: Path, reference: Path, start: list[float], restarts: int
) -> tuple[float, float, list[float]]:
    """The seconds of `extractor`, those of `mert`, and the weights that it found."""
    data = ["--scfile", "scores.data", "--ffile", "features.data"]
    extractor = timed([tools / "extractor", "--nbest", nbest, "--reference", reference, *data])
    # The starting point, then the range of the random ones, as mert-moses.pl writes them.
    rows = start, [0] * len(start), [1] * len(start)
    Path("init.opt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    options = ["-d", len(start), "-n", restarts, "-r", 1, "--threads", THREADS]
    mert = timed([tools / "mert", *options, "--ifile", "init.opt", *data], stderr=Path("mert.log"))
    return extractor.seconds, mert.seconds, numbers(Path("weights.txt").read_text())


def run_command(
    nbest: Path, reference: Path, weights: Path, restarts: int
) -> tuple[float, list[float]]:
    files = [nbest, "-r", reference, "--weights", weights]
    options = ["--optimizer", "mert", "--restarts", restarts, "--tokenizer", "none"]
    command = [*FASTSMT, "nbest", "optimize", *files, *options, "--threads", THREADS]
    run = timed(command, stdout=Path("found"), stderr=Path("fastsmt.log"))
    return run.seconds, numbers(Path("found").read_text())


def compare(tools: Path, folder: Path, restarts: int) -> None:
    nbest, reference = Path("nbest"), folder / "reference.en"
    nbest.write_bytes(lzma.decompress((folder / "nbest.xz").read_bytes()))
    start = numbers((folder / "weights").read_text())
    pool = read_pool(nbest, reference)

    whole, from_command = run_command(nbest, reference, folder / "weights", restarts)
    started = time.perf_counter()
    found = optimize(pool, start, optimizer="mert", restarts=restarts, threads=THREADS)
    alone = time.perf_counter() - started
    extractor, mert, from_moses = run_moses(tools, nbest, reference, start, restarts)

    def row(label: str, ours: float, theirs: float, bleu: float) -> list[str]:
        moses_bleu = pool.score(from_moses)
        return [
            label,
            f"{theirs:.1f} s, BLEU {moses_bleu:.2f}",
            f"{ours:.2f} s, BLEU {bleu:.2f}",
            verdict(bleu >= moses_bleu - BLEU_MARGIN),
            f"{theirs / ours:.1f}: {verdict(theirs >= TIMES_SOONER * ours)}",
        ]

    print(f"Restarts: {restarts}. Threads: {THREADS}. BLEU at first: {pool.score(start):.2f}.\n")
    print_table(
        ["", "Moses", "fastsmt", f"Within {BLEU_MARGIN}", f"Times sooner (target {TIMES_SOONER})"],
        [
            row("From the n-best file", whole, extractor + mert, pool.score(from_command)),
            row("The optimiser alone", alone, mert, pool.score(found)),
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", type=Path, help="the folder of Moses's extractor and mert")
    parser.add_argument("--restarts", type=int, default=20)
    arguments = parser.parse_args()
    tools, folder = arguments.tools.resolve(), shared_folder() / "reference/tune"
    with tempfile.TemporaryDirectory() as work, contextlib.ExitStack() as stack:
        stack.callback(os.chdir, Path.cwd())
        os.chdir(work)  # Moses's mert writes weights.txt into the current folder
        compare(tools, folder, arguments.restarts)


if __name__ == "__main__":
    main()
