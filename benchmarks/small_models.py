"""The size, memory and time of a default Europarl model, beside a release that had no compact ones.

example:
  python benchmarks/small_models.py /tmp/cbfa2fb/bin/python --moses2 ~/moses/bin/moses2

The table of held_out_tuning.py follows, and with --moses2 those of decoder.py. The release needs
15 GB of disk for a million pairs.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from against_release import Side, isolated
from common import FASTSMT, Corpus, add_900k_pairs, bleu_of, prepare_corpus, print_table, verdict

FOLDER, BLEU, SECONDS = "model folder, MB", "test BLEU", "training, seconds"
TRAINING_PEAK, TRANSLATING_PEAK = "peak memory in training, MB", "peak memory in translating, MB"
MOST = {FOLDER: 200, TRAINING_PEAK: 1200, TRANSLATING_PEAK: 300}
MOST_FOR_A_MILLION = {FOLDER: 1500, TRAINING_PEAK: 2500}
MOST_BLEU_LOSS, MOST_TIME_SHARE = 0.15, 0.5


def measure(python: str, corpus: Corpus, seeds: int, work: Path) -> list[dict[str, float]]:
    """Our figures and the release's: the best time, the highest peak and the mean BLEU."""
    commands = FASTSMT, [*isolated(python), "-m", "fastsmt"]
    sides = [Side(command, work / f"{number}.out") for number, command in enumerate(commands)]
    bleus: list[list[float]] = [[], []]
    for seed in range(seeds):
        for side, scores in zip(sides, bleus, strict=True):
            side.train_and_translate(corpus, seed, work)
            scores.append(bleu_of(side.translations, corpus))
    return [figures(side, scores) for side, scores in zip(sides, bleus, strict=True)]


def figures(side: Side, bleus: list[float]) -> dict[str, float]:
    training = min(side.runs["train"])
    return {
        FOLDER: side.megabytes,
        BLEU: statistics.mean(bleus),
        SECONDS: training.seconds,
        "training, busy cores": training.processor_seconds / training.seconds,
        TRAINING_PEAK: max(run.peak_megabytes for run in side.runs["train"]),
        TRANSLATING_PEAK: max(run.peak_megabytes for run in side.runs["translate"]),
    }


def report(
    title: str, ours: dict[str, float], release: dict[str, float], most: dict[str, float]
) -> None:
    targets = {
        name: f"at most {top:.0f}: {verdict(ours[name] <= top)}" for name, top in most.items()
    }
    if SECONDS in most:
        least = release[BLEU] - MOST_BLEU_LOSS
        targets[BLEU] = f"at least {least:.2f}: {verdict(ours[BLEU] >= least)}"
    print_table(
        [title, "this fastsmt", "the release", "target"],
        (
            [
                name,
                *(f"{each[name]:.{0 if 'MB' in name else 2}f}" for each in (ours, release)),
                targets.get(name, ""),
            ]
            for name in ours
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python", help="a Python that has commit cbfa2fb installed")
    parser.add_argument("--moses2", type=Path, help="the binary, as for decoder.py")
    parser.add_argument("--seeds", type=int, default=3, help="for 100,000 pairs (default: 3)")
    parser.add_argument("--no-million", action="store_true", help="leave out the million pairs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        corpus = prepare_corpus("europarl", work)
        ours, release = measure(arguments.python, corpus, arguments.seeds, work)
        report("100,000 pairs", ours, release, MOST | {SECONDS: MOST_TIME_SHARE * release[SECONDS]})
        if not arguments.no_million:
            add_900k_pairs(corpus)
            ours, release = measure(arguments.python, corpus, 1, work)
            report("1,000,000 pairs", ours, release, MOST_FOR_A_MILLION)
        import decoder  # only now, or their memory would count in the peak of each timed process
        import held_out_tuning

        held_out_tuning.measure(arguments.python)
        if arguments.moses2:
            decoder.measure(arguments.moses2.absolute(), work)


if __name__ == "__main__":
    main()
