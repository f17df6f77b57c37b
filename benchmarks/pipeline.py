"""Train on each corpus from the command line, and print test BLEU, stage times and peak memory.

The Moses figures are recorded ones, not timed here: see docs/performance.md.
"""

import argparse
import re
import tempfile
from pathlib import Path

import fastsmt
from common import CORPORA, FASTSMT, prepare_corpus, print_table, timed, verdict

# The standard Moses recipe on two cores: test BLEU and seconds.
MOSES = {"multi30k": (39.58, 314), "tatoeba": (34.89, 271), "europarl": (28.09, 2144)}
LEAST_BLEU_GAIN = {"multi30k": 2.0, "tatoeba": 1.0, "europarl": 1.0}  # for the mean over seeds
MOST_BLEU_LOST = 0.5  # by `--recipe moses`
LEAST_SPEED_UP = 6
MOST_MEGABYTES = 3000
STAGES = [
    "text",
    "word links",
    "language model",
    "phrase table",
    "operations",
    "word classes",
    "tuning",
    "saving",
]


def stage_seconds(log: Path) -> dict[str, str]:
    """From the summary that `fastsmt train` prints."""
    return dict(re.findall(r"^([a-z ]+?) +([\d.]+) s", log.read_text(), re.MULTILINE))


def measure(name: str, seed: int, options: list[str], work: Path) -> list[object]:
    corpus = prepare_corpus(name, work)
    model, log, output = work / name, work / "log", work / "test.out"
    tokenizer = ["--tokenizer", "none"] if corpus.tokenized else []
    train = [*FASTSMT, "train", *corpus.train, "--dev", *corpus.dev, "-o", model, "--seed", seed]
    run = timed([*train, *tokenizer, *options], stderr=log)
    timed([*FASTSMT, "translate", model, corpus.test[0]], stdout=output)
    bleu = fastsmt.score(output, corpus.test[1], tokenizer="none" if tokenizer else None).score
    stages = stage_seconds(log)
    moses_bleu, moses_seconds = MOSES[name]
    met = (
        bleu >= moses_bleu + (-MOST_BLEU_LOST if "moses" in options else LEAST_BLEU_GAIN[name])
        and moses_seconds / run.seconds >= LEAST_SPEED_UP
        and run.peak_megabytes < MOST_MEGABYTES
    )
    return [
        name,
        seed,
        f"{bleu:.2f}",
        moses_bleu,
        *(stages.get(stage, "") for stage in STAGES),
        f"{run.seconds:.1f}",
        f"{moses_seconds / run.seconds:.0f}x",
        f"{run.peak_megabytes:.0f}",
        verdict(met),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Any other options go to `fastsmt train`.", allow_abbrev=False
    )
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    arguments, options = parser.parse_known_args()
    header = [
        "corpus",
        "seed",
        "BLEU",
        "Moses BLEU",
        *STAGES,
        "seconds",
        "speed-up",
        "MB",
        "targets",
    ]
    with tempfile.TemporaryDirectory() as work:
        print_table(
            header,
            (
                measure(name, seed, options, Path(work))
                for name in arguments.corpora
                for seed in arguments.seeds
            ),
        )


if __name__ == "__main__":
    main()
