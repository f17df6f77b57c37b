"""Time fastsmt and Moses2 on one Europarl-100k model, at equal search quality.

Each decodes 1,000 sentences at a range of beams, as a whole process on one thread: the test
sentences with weights tuned on the dev sentences, and then the other way round. The lower speed-up
counts. Moses2 gets tables filtered to the sentences; fastsmt gets the whole model.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

import fastsmt
import moses2
from common import FASTSMT, Corpus, Run, prepare_corpus, print_table, timed, verdict

LEAST_SPEED_UP = {10: 5, 30: 5, 100: 8, 400: 10, 1000: 15}  # by pop limit
BEAMS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 14, 20, 25, 30, 35, 40, 50, 60, 70, 80, 100, 120, 150, 200]
REPEATS = 3  # the best time counts; a search that takes over 10 s is timed once
LEAST_TWO_THREAD_GAIN = 1.8
LEAST_DEFAULT_SPEED_UP = 6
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


class Race(NamedTuple):
    """The two decoders on one set of sentences."""

    ours: list[Point]
    theirs: dict[int, Point]
    matches: dict[int, Point]  # for a pop limit, the narrowest beam that scores as well, if any

    def speed_up(self, pop_limit: int) -> float:
        match = self.matches.get(pop_limit)
        return self.theirs[pop_limit].run.seconds / match.run.seconds if match else 0

    def describe(self, pop_limit: int) -> str:
        peer, match = self.theirs[pop_limit], self.matches.get(pop_limit)
        ours = f"{match.run.seconds:.2f} s at beam {match.width}" if match else "no beam as good"
        return f"{peer.run.seconds:.2f} s; {ours}; {self.speed_up(pop_limit):.1f}x"


def race(bench: Bench, command: list[object]) -> Race:
    bench.theirs(command, 1)  # these two bring the models into the page cache
    bench.ours(1)
    result, beams = Race([], {}, {}), iter(BEAMS)
    for pop_limit in LEAST_SPEED_UP:
        peer = bench.theirs(command, pop_limit)
        while not result.ours or result.ours[-1].model_score < peer.model_score:
            if (beam := next(beams, None)) is None:
                break
            result.ours.append(bench.ours(beam))
        for _ in range(REPEATS - 1):  # taking turns evens out a noisy machine
            result.ours[-1] = min(result.ours[-1], bench.ours(result.ours[-1].width))
            if peer.run.seconds < 10:
                peer = min(peer, bench.theirs(command, pop_limit))
        result.theirs[pop_limit] = peer
        if result.ours[-1].model_score >= peer.model_score:
            result.matches[pop_limit] = result.ours[-1]
    return result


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
            if point.width in (*LEAST_SPEED_UP, 2, 5, 20, 50):
                axes.annotate(str(point.width), place, (5, -11), textcoords="offset points")
    axes.set(xscale="log", xlabel="seconds, whole process, one thread", ylabel="mean model score")
    axes.set_xticks([0.5, 1, 2, 5, 10, 20], ["0.5", "1", "2", "5", "10", "20"])
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def trained(corpus: Corpus, recipe: str, model: Path) -> Bench:
    if not model.exists():
        options = ["--dev", *corpus.dev, "--tokenizer", "none", "--recipe", recipe]
        timed([*FASTSMT, "train", *corpus.train, *options, "-o", model])
    return Bench(model, *corpus.test, model.with_name("output"))


def print_curves(name: str, result: Race) -> None:
    points = [("fastsmt", each) for each in result.ours]
    points += [("Moses2", each) for each in result.theirs.values()]
    print_table(
        [name, "beam or pop limit", "seconds", "mean model score", "BLEU"],
        (
            [decoder, at.width, f"{at.run.seconds:.2f}", f"{at.model_score:.4f}", f"{at.bleu:.2f}"]
            for decoder, at in points
        ),
    )


def measure(binary: Path, work: Path, plot: Path | None = None) -> None:
    corpus = prepare_corpus("europarl", work)
    ways = {"test": corpus, "dev": corpus._replace(dev=corpus.test, test=corpus.dev)}
    benches = {name: trained(way, "moses", work / f"moses-{name}") for name, way in ways.items()}
    defaults = {
        name: trained(way, "default", work / f"default-{name}") for name, way in ways.items()
    }
    inis = {
        name: moses2.prepare(binary, bench.model, bench.sentences, work / "moses2")
        for name, bench in benches.items()
    }
    races, default_speed_ups = {}, {}
    for name, bench in benches.items():
        races[name] = race(bench, [binary, "-f", inis[name]])
        run = min(defaults[name].translate("--threads", 1) for _ in range(REPEATS + 1))
        default_speed_ups[name] = races[name].theirs[400].run.seconds / run.seconds, run.seconds
        print_curves(f"{name} sentences", races[name])

    rows = []
    for pop_limit, least in LEAST_SPEED_UP.items():
        lower = min(each.speed_up(pop_limit) for each in races.values())
        cells = (each.describe(pop_limit) for each in races.values())
        rows.append([pop_limit, *cells, f"{lower:.1f}x", f"{least}x: {verdict(lower >= least)}"])
    lower, least = min(default_speed_ups.values())[0], LEAST_DEFAULT_SPEED_UP
    cells = (f"{seconds:.2f} s; {ratio:.1f}x" for ratio, seconds in default_speed_ups.values())
    rows.append(
        ["400, default recipe", *cells, f"{lower:.1f}x", f"{least}x: {verdict(lower >= least)}"]
    )
    columns = (f"{name}: Moses2; fastsmt; ratio" for name in races)
    print_table(["pop limit", *columns, "the lower", "target"], rows)

    ours, theirs = races["test"].ours, list(races["test"].theirs.values())
    print_table(["measure", "result", "target"], other_targets(benches["test"], ours, theirs))
    if plot:
        draw({"fastsmt, by beam": ours[1:], "Moses2, by pop limit": theirs}, plot)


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
