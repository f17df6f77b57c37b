"""Measure AER, time and memory of fastsmt's aligners beside fast_align and eflomal.

Each aligns both directions on two threads. Hansards is aligned together with Europarl-100k, which
takes each peer about three minutes; each XL-WA set is aligned alone, in seconds.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from common import FASTSMT, THREADS, Run, prepare_corpus, print_table, shared_folder, timed, verdict

SETS = {"hansards": "fr", "xlwa-es": "es", "xlwa-hu": "hu"}
OURS = {"diagonal": ["--method", "diagonal"], "default": []}
HEURISTICS = ["grow-diag-final-and", "intersect"]
MOST_AER_OF_EFLOMAL = 0.9
MOST_TIME_OF_EFLOMAL = 1 / 3
MOST_TIME_OF_FAST_ALIGN = 1 / 5
MOST_AER_OVER_FAST_ALIGN = 1.0
MOST_MEGABYTES = 1000


class Result(NamedTuple):
    error_rates: list[float]  # a peer's, by each of HEURISTICS; ours, as printed
    run: Run


def error_rate(links: Path, gold: Path) -> float:
    """AER in percent (Och and Ney 2003), over the first pairs, which have gold links."""
    hits = total = 0
    with links.open() as lines, gold.open() as gold_lines:
        for gold_line, line in zip(gold_lines, lines, strict=False):
            found = set(line.split())
            sure = {link for link in gold_line.split() if "-" in link}
            possible = set(gold_line.replace("?", "-").split())
            hits += len(found & sure) + len(found & possible)
            total += len(found) + len(sure)
    return 100 * (1 - hits / total)


class Bench:
    """One set's files, and the aligners' runs on them."""

    def __init__(self, name: str, work: Path) -> None:
        folder = shared_folder() / "data" / "gold-alignments"
        self.gold = folder / f"{name}.gold"
        self.source, self.target, self.pairs = work / "source", work / "target", work / "pairs"
        self.forward, self.reverse, self.links = work / "forward", work / "reverse", work / "links"
        shutil.copyfile(folder / f"{name}.{SETS[name]}", self.source)
        shutil.copyfile(folder / f"{name}.en", self.target)
        if name == "hansards":
            extras = prepare_corpus("europarl", work).train
            for side, extra in zip((self.source, self.target), extras, strict=True):
                with side.open("ab") as output, extra.open("rb") as lines:
                    output.writelines(line.replace(b"&apos;", b"'") for line in lines)
        with self.source.open("rb") as source, self.target.open("rb") as target:
            pairs = zip(source, target, strict=True)
            with self.pairs.open("wb") as output:
                output.writelines(left.rstrip() + b" ||| " + right for left, right in pairs)

    def ours(self, options: list[str]) -> Result:
        command = [*FASTSMT, "align", self.source, self.target, "--threads", THREADS, *options]
        run = timed(command, stdout=self.links)
        return Result([error_rate(self.links, self.gold)], run)

    def fast_align(self, folder: Path) -> Result:
        command = [folder / "fast_align", "-i", self.pairs, "-d", "-o", "-v"]
        runs = timed(command, stdout=self.forward), timed([*command, "-r"], stdout=self.reverse)
        seconds, processor_seconds, megabytes = zip(*runs, strict=True)
        run = Run(sum(seconds), sum(processor_seconds), max(megabytes))
        return Result(self.symmetrised([folder / "atools"]), run)

    def eflomal(self, program: str, atools: list[object]) -> Result:
        outputs = ["-f", self.forward, "-r", self.reverse, "--overwrite"]
        run = timed([program, "-s", self.source, "-t", self.target, *outputs])
        return Result(self.symmetrised(atools), run)

    def symmetrised(self, atools: list[object]) -> list[float]:
        rates = []
        for heuristic in HEURISTICS:
            command = [*atools, "-i", self.forward, "-j", self.reverse, "-c", heuristic]
            timed(command, stdout=self.links)
            rates.append(error_rate(self.links, self.gold))
        return rates


def measure(bench: Bench, folder: Path | None, eflomal: str | None) -> dict[str, Result]:
    results = {name: bench.ours(options) for name, options in OURS.items()}
    if folder:
        results["fast_align"] = bench.fast_align(folder)
    if eflomal:
        atools: list[object] = [folder / "atools"] if folder else [*FASTSMT, "atools"]
        results["eflomal"] = bench.eflomal(eflomal, atools)
    return results


def targets(results: dict[str, Result], large: bool) -> list[tuple[str, float, float]]:
    """Each measure, its value, and the most it may be. Time counts only on the `large` set."""
    default, diagonal = results["default"], results["diagonal"]
    rows = []
    if peer := results.get("eflomal"):
        ratio = default.error_rates[0] / min(peer.error_rates)
        rows.append(("default's AER / eflomal's better", ratio, MOST_AER_OF_EFLOMAL))
        if large:
            ratio = default.run.seconds / peer.run.seconds
            rows.append(("default's time / eflomal's", ratio, MOST_TIME_OF_EFLOMAL))
    if large and (peer := results.get("fast_align")):
        gap = diagonal.error_rates[0] - peer.error_rates[0]
        rows.append(("diagonal's AER - fast_align's", gap, MOST_AER_OVER_FAST_ALIGN))
        ratio = diagonal.run.seconds / peer.run.seconds
        rows.append(("diagonal's time / fast_align's", ratio, MOST_TIME_OF_FAST_ALIGN))
    peak = max(default.run.peak_megabytes, diagonal.run.peak_megabytes)
    return [*rows, ("our peak MB", peak, MOST_MEGABYTES)]


def report(name: str, results: dict[str, Result]) -> None:
    print_table(
        [name, f"AER (peers: {' / '.join(HEURISTICS)})", "seconds", "peak MB"],
        (
            [
                aligner,
                " / ".join(f"{rate:.1f}" for rate in rates),
                f"{run.seconds:.1f}",
                f"{run.peak_megabytes:.0f}",
            ]
            for aligner, (rates, run) in results.items()
        ),
    )
    print_table(
        ["measure", "result", "at most", "target"],
        (
            [what, f"{value:.3g}", f"{most:.4g}", verdict(value <= most)]
            for what, value, most in targets(results, large=name == "hansards")
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="holds fast_align and atools")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--no-eflomal", action="store_true", help="leave it out though installed")
    arguments = parser.parse_args()
    folder = arguments.folder and arguments.folder.absolute()
    beside_python = shutil.which("eflomal-align", path=Path(sys.executable).parent)
    eflomal = None if arguments.no_eflomal else beside_python or shutil.which("eflomal-align")
    os.environ["OMP_NUM_THREADS"] = str(THREADS)
    for name in arguments.sets:
        with tempfile.TemporaryDirectory() as work:
            report(name, measure(Bench(name, Path(work)), folder, eflomal))


if __name__ == "__main__":
    main()
