"""Train and translate with this fastsmt and with an earlier release, in turns.

example:
  python -m venv /tmp/release && /tmp/release/bin/pip install RELEASE.whl
  python benchmarks/against_release.py /tmp/release/bin/python --repeats 5

The exit status is 1 if the best time of a step is above the release's by more than the margin.
Run it with the bytecode of both compiled, as pip leaves it, or start-up times will differ.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from common import (
    CORPORA,
    FASTSMT,
    THREADS,
    Corpus,
    Run,
    bleu_of,
    folder_megabytes,
    prepare_corpus,
    print_table,
    timed,
    verdict,
)

STEPS = ("train", "translate")
NOISE_MARGIN = 0.05


@dataclass
class Side:
    """One of the two installations, and its results on one corpus."""

    command: list[str]
    translations: Path  # of the latest run
    runs: dict[str, list[Run]] = field(default_factory=lambda: {step: [] for step in STEPS})
    megabytes: float = 0  # of the latest model

    def train_and_translate(self, corpus: Corpus, seed: int, work: Path) -> None:
        # A new folder each time, or training would pick up the last run's stages.
        with tempfile.TemporaryDirectory(dir=work) as folder:
            model, log = Path(folder, "model"), Path(folder, "log")
            train = [*self.command, "train", *corpus.train, "--dev", *corpus.dev, "-o", model]
            train += ["--seed", seed, "--threads", THREADS]
            train += ["--tokenizer", "none"] * corpus.tokenized
            translate = [*self.command, "translate", model, corpus.test[0], "--threads", THREADS]
            self.runs["train"].append(timed(train, stderr=log))
            self.runs["translate"].append(timed(translate, stdout=self.translations, stderr=log))
            self.megabytes = folder_megabytes(model)


def figures(runs: list[Run]) -> dict[str, float]:
    seconds = [run.seconds for run in runs]
    return {
        "best seconds": min(seconds),
        "median seconds": statistics.median(seconds),
        "peak MB": max(run.peak_megabytes for run in runs),
    }


def compare(name: str, corpus: Corpus, arguments: argparse.Namespace, work: Path) -> bool:
    """Print one corpus's table, and return whether every step was fast enough."""
    ours = Side(FASTSMT, work / "ours.out")
    release = Side([*isolated(arguments.python), "-m", "fastsmt"], work / "release.out")
    for repeat in range(arguments.repeats):
        # Whichever goes second finds the corpus in the cache, so they take turns at that too.
        for side in (ours, release) if repeat % 2 else (release, ours):
            side.train_and_translate(corpus, arguments.seed, work)

    rows, all_met = [], True
    for step in STEPS:
        new, old = figures(ours.runs[step]), figures(release.runs[step])
        for measure in new:
            ratio = new[measure] / old[measure]
            outcome = f"{ratio:.3f}"
            if measure == "best seconds":
                met = ratio <= 1 + arguments.margin
                all_met &= met
                outcome += f" (at most {1 + arguments.margin:g}): {verdict(met)}"
            digits = 0 if measure == "peak MB" else 2
            values = (f"{each[measure]:.{digits}f}" for each in (new, old))
            rows.append([f"{step}, {measure}", *values, outcome])
    bleus = (f"{bleu_of(side.translations, corpus):.2f}" for side in (ours, release))
    rows.append(["test BLEU", *bleus, ""])
    lines = [side.translations.read_bytes().split(b"\n")[:-1] for side in (ours, release)]
    differing = sum(one != other for one, other in zip(*lines, strict=True))
    rows.append(["test lines that differ", f"{differing} of {len(lines[0])}", "", ""])
    print_table([name, "this fastsmt", "the release", "ratio"], rows)
    return all_met


def isolated(python: str) -> list[str]:
    """That Python, blind to PYTHONPATH and the working directory, which may hold this fastsmt."""
    return [python, "-I"]


def describe(python: list[str]) -> str:
    """The version and the folder of the fastsmt that a Python imports."""
    program = "import fastsmt; print(fastsmt.__version__, 'in', *fastsmt.__path__)"
    try:
        return subprocess.check_output([*python, "-c", program], text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"{python[0]} is not a Python that has fastsmt installed")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("python", help="a Python that has the earlier release installed")
    add("--corpora", nargs="+", choices=CORPORA, default=["multi30k", "europarl"])
    add("--repeats", type=int, default=3, help="runs of each side (default: %(default)s)")
    add("--seed", type=int, default=0)
    add(
        "--margin",
        type=float,
        default=NOISE_MARGIN,
        help="the share of the release's time that counts as noise (default: %(default)s)",
    )
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be 1 or more")
    print(f"This fastsmt: {describe([sys.executable])}")
    print(f"The release: {describe(isolated(arguments.python))}\n", flush=True)
    all_met = True
    for name in arguments.corpora:
        with tempfile.TemporaryDirectory() as work:
            all_met &= compare(name, prepare_corpus(name, Path(work)), arguments, Path(work))
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
