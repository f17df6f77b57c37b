"""Time fastsmt and Moses2 on one Europarl-100k model, at equal search quality.

Each decodes the 1,000 test sentences at a range of beams, as a whole process on one thread. Moses2
gets tables filtered to those sentences; fastsmt gets the whole model.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

import fastsmt
import moses2
from common import FASTSMT, Corpus, Run, prepare_corpus, print_table, timed, verdict

POP_LIMITS = [10, 30, 100, 400, 1000]
BEAMS = [2, 3, 5, 7, 8, 10, 14, 20, 24, 30, 40, 50, 60, 80]
LEAST_SPEED_UP = {100: 3, 400: 5, 1000: 5}
LEAST_TWO_THREAD_GAIN = 1.8
LEAST_DEFAULT_SPEED_UP = 2
MOST_NBEST_COST = 1.3
MOST_START_UP_SECONDS = 0.3


class Point(NamedTuple):
    width: int
    run: Run
    model_score: float
    bleu: float


class Bench(NamedTuple):
    model: Path
    sentences: Path
    references: Path
    output: Path

    def translate(self, *options: object, sentences: Path | None = None) -> Run:
        command = [*FASTSMT, "translate", self.model, *options]
        return timed(command, stdin=sentences or self.sentences, stdout=self.output)

    def ours(self, beam: int) -> Point:
        run = self.translate("--threads", 1, "--beam", beam, "--format", "moses")
        rows = [line.split(" ||| ") for line in self.output.read_text("utf-8").splitlines()]
        return self._point(beam, run, [(row[3], row[1]) for row in rows])

    def theirs(self, command: list[object], pop_limit: int) -> Point:
        search = ["-search-algorithm", 1, "-cube-pruning-pop-limit", pop_limit, "-threads", 1]
        command = [*command, *search, "-output-hypo-score"]
        run = timed(command, stdin=self.sentences, stdout=self.output)
        lines = self.output.read_text("utf-8").splitlines()
        return self._point(pop_limit, run, [line.partition(" ")[::2] for line in lines])

    def _point(self, width: int, run: Run, outputs: list[tuple[str, str]]) -> Point:
        bleu = fastsmt.score([text for _, text in outputs], self.references, tokenizer="none").score
        return Point(width, run, statistics.mean(float(score) for score, _ in outputs), bleu)


def speed_ups(ours: list[Point], theirs: list[Point]) -> list[list[object]]:
    """For each pop limit, the narrowest beam that scores as well, with no interpolation."""
    rows: list[list[object]] = []
    for peer in theirs:
        match = next((point for point in ours if point.model_score >= peer.model_score), None)
        ratio = peer.run.seconds / match.run.seconds if match else 0
        target = LEAST_SPEED_UP.get(peer.width)
        outcome = f"{target}x: {verdict(ratio >= target)}" if target else ""
        rows.append([peer.width, match.width if match else "none", f"{ratio:.1f}x", outcome])
    return rows


def other_targets(bench: Bench, ours: list[Point], theirs: list[Point]) -> list[list[object]]:
    """At the default beam: medians of five rounds, with the variants taking turns."""
    first = bench.output.with_name("first")
    first.write_bytes(bench.sentences.read_bytes().splitlines(keepends=True)[0])
    variants = {
        "start": lambda: bench.translate(sentences=first),
        "best": lambda: bench.translate("--threads", 1),
        "nbest": lambda: bench.translate("--threads", 1, "--nbest", 100),
        "two": lambda: bench.translate("--threads", 2),
    }
    rounds = [{name: run().seconds for name, run in variants.items()} for _ in range(5)]
    start, best, nbest, two = (
        statistics.median(each[name] for each in rounds) for name in variants
    )
    gain = (best - start) / (two - start)
    memory = max(point.run.peak_megabytes for point in ours)
    peer_memory = min(point.run.peak_megabytes for point in theirs)
    return [
        ["start to first translation", f"{start:.2f} s", verdict(start < MOST_START_UP_SECONDS)],
        ["two threads, start-up aside", f"{gain:.2f}x", verdict(gain >= LEAST_TWO_THREAD_GAIN)],
        ["100-best over 1-best", f"{nbest / best:.2f}x", verdict(nbest / best <= MOST_NBEST_COST)],
        [
            "peak memory",
            f"{memory:.0f} MB, against {peer_memory:.0f}",
            verdict(memory <= peer_memory),
        ],
    ]


def draw(curves: dict[str, list[Point]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, points in curves.items():
        places = [(point.run.seconds, point.model_score) for point in points]
        axes.plot(*zip(*places, strict=True), "o-", markersize=4, label=label)
        for point, place in zip(points, places, strict=True):
            if point.width in (*POP_LIMITS, 5, 20, 50):
                axes.annotate(str(point.width), place, (5, -11), textcoords="offset points")
    axes.set(xscale="log", xlabel="seconds, whole process, one thread", ylabel="mean model score")
    axes.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def trained(corpus: Corpus, recipe: str, model: Path) -> Bench:
    if not model.exists():
        options = ["--dev", *corpus.dev, "--tokenizer", "none", "--recipe", recipe]
        timed([*FASTSMT, "train", *corpus.train, *options, "-o", model])
    return Bench(model, *corpus.test, model.with_name("output"))


def measure(binary: Path, work: Path, plot: Path | None) -> None:
    corpus = prepare_corpus("europarl", work)
    bench, default = (
        trained(corpus, "moses", work / "model"),
        trained(corpus, "default", work / "default"),
    )
    ini = moses2.prepare(binary, bench.model, bench.sentences, work / "moses2")
    # Bring every model into the page cache, now that no more files will be written.
    default.ours(1)
    bench.theirs([binary, "-f", ini], 1)
    bench.ours(1)
    ours, theirs = [], []
    for turn, pop_limit in enumerate(POP_LIMITS):  # taking turns evens out a noisy machine
        ours += [bench.ours(beam) for beam in BEAMS[3 * turn : 3 * turn + 3]]
        theirs.append(bench.theirs([binary, "-f", ini], pop_limit))
    curves = {"fastsmt, by beam": ours, "Moses2, by pop limit": theirs}
    print_table(
        ["decoder", "width", "seconds", "mean model score", "BLEU"],
        (
            [
                name,
                each.width,
                f"{each.run.seconds:.2f}",
                f"{each.model_score:.4f}",
                f"{each.bleu:.2f}",
            ]
            for name, points in curves.items()
            for each in points
        ),
    )
    print_table(["pop limit", "beam as good", "sooner by", "target"], speed_ups(ours, theirs))
    rows = other_targets(bench, ours, theirs)
    run = min(default.translate("--threads", 1) for _ in range(3))
    ratio = theirs[POP_LIMITS.index(400)].run.seconds / run.seconds
    result = f"{run.seconds:.1f} s, {ratio:.1f}x, {run.peak_megabytes:.0f} MB"
    rows.append(
        ["default recipe against pop limit 400", result, verdict(ratio >= LEAST_DEFAULT_SPEED_UP)]
    )
    print_table(["measure", "result", "target"], rows)
    if plot:
        draw(curves, plot)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "moses2", type=Path, help="the binary, with CreateProbingPT and build_binary beside it"
    )
    parser.add_argument("--plot", type=Path, help="draw the curves here (needs matplotlib)")
    parser.add_argument("--work", type=Path, help="keep the models in this folder, and reuse them")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve()
        work.mkdir(exist_ok=True)
        measure(arguments.moses2.absolute(), work, arguments.plot)


if __name__ == "__main__":
    main()
