"""Time `fastsmt lmplz` beside KenLM's lmplz, from text to ARPA file, and compare their values.

example:
  python benchmarks/lm_training.py kenlm/build/bin/lmplz
"""

import argparse
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from common import CORPORA, FASTSMT, Run, prepare_corpus, print_table, timed, verdict

FLAGS = ["-o 5", "-o 5 --prune 0 0 1"]
SPEED_UP = 2
TOLERANCE = 1e-5
ROW = np.dtype([("ngram", np.int64), ("probability", float), ("backoff", float)])


def read_rows(path: Path) -> NDArray[np.void]:
    """An ARPA file's lines, sorted by the hash of their words."""
    with open(path, "rb") as file:
        lines = (line[:-1].split(b"\t") for line in file if b"\t" in line)
        rows = np.fromiter(
            ((hash(line[1]), float(line[0]), float(line[2]) if line[2:] else 0) for line in lines),
            ROW,
        )
    return rows[np.argsort(rows["ngram"])]


def largest_difference(first: Path, second: Path) -> float:
    """Infinite if the files have different n-grams."""
    ours, theirs = read_rows(first), read_rows(second)
    if not np.array_equal(ours["ngram"], theirs["ngram"]):
        return np.inf
    return float(np.max([abs(ours[name] - theirs[name]) for name in ("probability", "backoff")]))


def describe(run: Run) -> str:
    return f"{run.seconds:.2f} s, CPU {run.processor_seconds:.1f} s, {run.peak_megabytes:.0f} MB"


def compare(lmplz: Path, text: Path, work: Path, runs: int) -> Iterator[list[str]]:
    commands = {work / "ours.arpa": [*FASTSMT, "lmplz"], work / "theirs.arpa": [str(lmplz)]}
    for flags in FLAGS:
        words = [*flags.split(), "-S", "1G", "-T", work, "--text", text, "--arpa"]
        rounds = []
        for _ in range(runs):
            for path in commands:
                path.unlink(missing_ok=True)
            rounds.append([timed([*command, *words, path]) for path, command in commands.items()])
        ours, theirs = map(min, zip(*rounds, strict=True))
        ratio = theirs.seconds / ours.seconds
        # In a process of its own, since this one's peak memory would count in later runs'.
        with ProcessPoolExecutor(1) as pool:
            difference = pool.submit(largest_difference, *commands).result()
        yield [
            flags,
            describe(ours),
            describe(theirs),
            f"{ratio:.1f}: {verdict(ratio >= SPEED_UP)}",
            f"{difference:.1e}: {verdict(difference <= TOLERANCE)}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmplz", type=Path, help="KenLM's executable")
    parser.add_argument("--corpus", choices=CORPORA, default="europarl")
    parser.add_argument("--runs", type=int, default=3, help="the fastest is reported")
    arguments = parser.parse_args()
    header = ["Flags", "fastsmt", "lmplz", f"Speed-up (target {SPEED_UP})", "Largest difference"]
    with tempfile.TemporaryDirectory() as folder:
        text = prepare_corpus(arguments.corpus, Path(folder)).train[1]
        print_table(header, compare(arguments.lmplz, text, Path(folder), arguments.runs))


if __name__ == "__main__":
    main()
