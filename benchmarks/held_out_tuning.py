"""Tune one model with this fastsmt and with an earlier release, and compare on held-out pairs.

The release trains the model, on tokenised text without its last 2,000 pairs. For each seed, those
and the dev pairs are shuffled: 1,000 are tuned on, and the rest judge the weights. This fastsmt
translates them with both sets of weights. No test set is used.
"""

import argparse
import random
import shutil
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

import fastsmt
from against_release import isolated
from common import CORPORA, FASTSMT, lines_of, prepare_corpus, print_table, timed, verdict
from fastsmt.text import Tokenizer

SEEDS = range(5)
KEPT_FROM_TRAINING, TUNED_ON = 2000, 1000
Pairs = list[tuple[str, str]]


def read_pairs(sides: Sequence[Path], tokenized: bool) -> Pairs:
    split = Tokenizer("none" if tokenized else "default").tokenize
    lines = map(lines_of, sides)
    return [(" ".join(split(a)), " ".join(split(b))) for a, b in zip(*lines, strict=True)]


def write_pairs(pairs: Pairs, stem: Path) -> list[Path]:
    paths = [stem.with_suffix(".source"), stem.with_suffix(".target")]
    for path, lines in zip(paths, zip(*pairs, strict=True), strict=True):
        path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return paths


def tune(command: list[str], pairs: Pairs, seed: int, work: Path) -> tuple[float, float]:
    """The held-out BLEU, and the seconds that tuning took."""
    shutil.copy(work / "untuned.json", work / "model" / "model.json")
    tuning_set = write_pairs(pairs[:TUNED_ON], work / "tuning")
    run = timed([*command, "tune", work / "model", *tuning_set, "--seed", seed])
    sources, references = map(list, zip(*pairs[TUNED_ON:], strict=True))
    translations = fastsmt.load(work / "model").translate_batch(sources)
    return fastsmt.score(translations, references, tokenizer="none").score, run.seconds


def compare(name: str, python: str, work: Path) -> list[object]:
    corpus, release = prepare_corpus(name, work), [*isolated(python), "-m", "fastsmt"]
    pairs = read_pairs(corpus.train, corpus.tokenized)
    training = write_pairs(pairs[:-KEPT_FROM_TRAINING], work / "training")
    timed([*release, "train", *training, "--tokenizer", "none", "--no-tune", "-o", work / "model"])
    shutil.copy(work / "model" / "model.json", work / "untuned.json")
    spare = pairs[-KEPT_FROM_TRAINING:] + read_pairs(corpus.dev, corpus.tokenized)
    results = []
    for seed in SEEDS:
        random.Random(seed).shuffle(spare)
        results.append([*tune(FASTSMT, spare, seed, work), *tune(release, spare, seed, work)])
    ours, our_seconds, theirs, their_seconds = map(statistics.mean, zip(*results, strict=True))
    error = statistics.stdev(each[0] - each[2] for each in results) / len(results) ** 0.5
    change = f"{ours - theirs:+.2f} ± {error:.2f}: {verdict(ours >= theirs - 2 * error)}"
    seconds = f"{our_seconds:.1f}", f"{their_seconds:.1f}"
    return [name, f"{ours:.2f}", f"{theirs:.2f}", change, *seconds]


def measure(python: str, corpora: Sequence[str] = tuple(CORPORA)) -> None:
    def row(name: str) -> list[object]:
        with tempfile.TemporaryDirectory() as work:
            return compare(name, python, Path(work))

    header = ["corpus", "held-out BLEU", "the release's", "change, ± its standard error"]
    print_table([*header, "seconds", "the release's"], map(row, corpora))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="a Python that has the earlier release installed")
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    arguments = parser.parse_args()
    measure(arguments.python, arguments.corpora)


if __name__ == "__main__":
    main()
