"""Train on each corpus with both recipes, beside Moses's standard recipe if it is given.

Without Moses, the ratios are against its times on another machine, and so prove nothing.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

import moses_recipe
from common import (
    CORPORA,
    FASTSMT,
    THREADS,
    Corpus,
    Run,
    bleu_of,
    count_stored,
    prepare_corpus,
    print_table,
    stage_seconds,
    timed,
    verdict,
)

# The standard Moses recipe on two cores of an AMD EPYC: test BLEU and seconds.
RECORDED = {"multi30k": (39.58, 314), "tatoeba": (34.89, 271), "europarl": (28.09, 2144)}
LEAST_BLEU_GAIN = {  # over the recorded BLEU, for the mean over seeds
    "default": {"multi30k": 2.0, "tatoeba": 1.0, "europarl": 1.0},
    "moses": dict.fromkeys(RECORDED, -0.5),
}
LEAST_SPEED_UP = {"default": 8, "moses": 20}
LEAST_EXTRACTION_SPEED_UP = 20
LEAST_BUSY = 0.85
MOST_MEGABYTES = 3000


class Training(NamedTuple):
    run: Run
    stages: dict[str, float]
    bleu: float
    stored: str  # what stored translations do to the test set

    @property
    def busy(self) -> float:
        return self.run.processor_seconds / self.run.seconds / THREADS


def train(corpus: Corpus, options: list[object], work: Path) -> Training:
    with tempfile.TemporaryDirectory(dir=work) as folder:
        model, log, output = (Path(folder, name) for name in ("model", "log", "test.out"))
        command = [*FASTSMT, "train", *corpus.train, "--dev", *corpus.dev, "-o", model, *options]
        command += ["--threads", THREADS, *["--tokenizer", "none"] * corpus.tokenized]
        run = timed(command, stderr=log)
        timed([*FASTSMT, "translate", model, corpus.test[0]], stdout=output)
        afresh = Path(folder, "afresh.out")
        timed([*FASTSMT, "translate", model, corpus.test[0], "--no-stored"], stdout=afresh)
        stored = f"{count_stored(model, corpus.test[0])} lines stored"
        stored += f", {bleu_of(afresh, corpus):.2f} without"
        return Training(run, stage_seconds(log), bleu_of(output, corpus), stored)


def describe(label: str, stages: dict[str, float]) -> str:
    return f"{label}: {', '.join(f'{name} {seconds:.1f} s' for name, seconds in stages.items())}"


def compare_extraction(corpus: Corpus, folder: Path, moses_seconds: float, in_train: float) -> None:
    """From the text and links that Moses had, in `folder`."""
    files = [folder / f"train{path.suffix}" for path in corpus.train] + [folder / "links.both"]
    run = timed([*FASTSMT, "extract", *files, "-o", folder / "ours", "--threads", THREADS])

    def row(label: str, seconds: float) -> list[str]:
        ratio = moses_seconds / seconds
        outcome = f"{ratio:.1f}x: {verdict(ratio >= LEAST_EXTRACTION_SPEED_UP)}"
        return [label, f"{seconds:.2f}", f"{moses_seconds:.1f}", outcome]

    print_table(
        ["extraction and scoring", "seconds", "Moses", f"target {LEAST_EXTRACTION_SPEED_UP}x"],
        [row("as a stage of `train`", in_train), row("`extract`, text to text", run.seconds)],
    )


def summary_row(name: str, recipe: str, runs: list[Training], moses_seconds: float) -> list[str]:
    bleu = statistics.mean(each.bleu for each in runs)
    seconds = statistics.mean(each.run.seconds for each in runs)
    busy = statistics.mean(each.busy for each in runs)
    peak, ratio = max(each.run.peak_megabytes for each in runs), moses_seconds / seconds
    return [
        recipe,
        f"{bleu:.2f}: {verdict(bleu >= RECORDED[name][0] + LEAST_BLEU_GAIN[recipe][name])}",
        f"{seconds:.1f}",
        f"{ratio:.1f}x: {verdict(ratio >= LEAST_SPEED_UP[recipe])}",
        f"{busy:.1%}: {verdict(busy >= LEAST_BUSY)}",
        f"{peak:.0f}: {verdict(peak < MOST_MEGABYTES)}",
    ]


def measure(name: str, arguments: argparse.Namespace, options: list[str], work: Path) -> None:
    corpus = prepare_corpus(name, work)
    runs: dict[str, list[Training]] = {recipe: [] for recipe in arguments.recipes}
    for recipe, done in runs.items():
        for seed in arguments.seeds:
            done.append(train(corpus, ["--recipe", recipe, "--seed", seed, *options], work))
            label = f"{name}, {recipe}, seed {seed}, BLEU {done[-1].bleu:.2f} ({done[-1].stored})"
            print(describe(label, done[-1].stages), flush=True)
    moses_seconds, against = RECORDED[name][1], "recorded"
    if arguments.moses:
        tools = arguments.moses.absolute(), arguments.fast_align.absolute()
        stages, output = moses_recipe.train(*tools, corpus, work / "moses", arguments.moses_seconds)
        moses_seconds, against = sum(stages.values()), "timed" if output else "stopped unfinished"
        outcome = f"BLEU {bleu_of(output, corpus):.2f}" if output else against
        print(describe(f"{name}, Moses, {outcome}", stages), end="\n\n")
        if "binary tables" in stages and "moses" in runs:
            ours = statistics.mean(each.stages["phrase table"] for each in runs["moses"])
            compare_extraction(corpus, work / "moses", stages["phrase table"], ours)
    speed_up = f"against Moses's {moses_seconds:.0f} s ({against})"
    print_table(
        [name, "test BLEU", "seconds", speed_up, "cores busy", "peak MB"],
        (summary_row(name, recipe, done, moses_seconds) for recipe, done in runs.items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Any other options go to `fastsmt train`.", allow_abbrev=False
    )
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--recipes", nargs="+", choices=LEAST_SPEED_UP, default=LEAST_SPEED_UP)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--moses", type=Path, help="a built Moses, with bin/ and scripts/")
    parser.add_argument("--fast-align", type=Path, help="the folder of fast_align and atools")
    parser.add_argument("--moses-seconds", type=float, help="stop Moses after so long")
    arguments, options = parser.parse_known_args()
    if arguments.moses and not arguments.fast_align:
        parser.error("Moses's recipe needs --fast-align too")
    if arguments.moses and (
        missing := moses_recipe.missing_programs(arguments.moses, arguments.fast_align)
    ):
        parser.error(f"Moses's recipe needs {', '.join(missing)}")
    for name in arguments.corpora:
        with tempfile.TemporaryDirectory() as work:
            measure(name, arguments, options, Path(work))


if __name__ == "__main__":
    main()
