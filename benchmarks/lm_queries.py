"""Queries of a 5-gram model of Europarl-100k: fastsmt.compat.kenlm beside the kenlm package.

Given KenLM's build_binary, it also compares them on each kind of binary file, pruned and not.
"""

import argparse
import importlib
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType

from common import prepare_corpus, print_table, timed, verdict
from fastsmt.compat import kenlm
from fastsmt.lm import LanguageModel

ROUNDS = 5
HELD_OUT = 20_000
BATCH_TARGET = 3
BINARIES = "probing", "trie", "-q 8 -b 8 trie", "-a 22 trie", "-q 8 -b 8 -a 22 trie"
MOST_DIFFERENCE = 0.001

Job = Callable[[], object]


def jobs(package: ModuleType, path: Path, sentences: list[str]) -> dict[str, Job]:
    """For each call, a function that makes it over all the sentences or all their words."""
    model = package.Model(str(path))
    words = " ".join(sentences).split()

    def walk(step: Callable[[object, str, object], object]) -> None:
        before, after = package.State(), package.State()
        for word in words:
            step(before, word, after)
            before, after = after, before

    found: dict[str, Job] = {
        "score": lambda: [model.score(sentence) for sentence in sentences],
        "score, no ends": lambda: [model.score(sentence, False, False) for sentence in sentences],
        "perplexity": lambda: [model.perplexity(sentence) for sentence in sentences],
        "full_scores": lambda: [deque(model.full_scores(sentence), 0) for sentence in sentences],
        "BaseScore": lambda: walk(model.BaseScore),
        "BaseFullScore": lambda: walk(model.BaseFullScore),
        "in": lambda: [word in model for word in words],
    }
    if package is kenlm:
        found["score_batch"] = lambda: model.score_batch(sentences)
    return found


def best_seconds(*rivals: Job) -> list[float]:
    """The shortest time of each, when they take turns."""

    def seconds(job: Job) -> float:
        started = time.perf_counter()
        job()
        return time.perf_counter() - started

    rounds = [[seconds(job) for job in rivals] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def rows(ours: dict[str, Job], theirs: dict[str, Job]) -> Iterator[list[str]]:
    for name, job in ours.items():
        target = 1 if name in theirs else BATCH_TARGET
        times = best_seconds(job, theirs.get(name, theirs["score"]))
        ratio = times[1] / times[0]
        speeds = [f"{HELD_OUT / seconds:,.0f}" for seconds in times]
        yield [name, *speeds, f"{ratio:.2f}", f"{target}: {verdict(ratio >= target)}"]


def binary_rows(build_binary: str, arpa: Path, sentences: list[str]) -> Iterator[list[str]]:
    for options in BINARIES:
        timed(
            [
                build_binary,
                *options.split(),
                arpa,
                path := arpa.with_suffix(f".{len(options)}{options[1]}"),
            ]
        )
        ours, theirs = (
            jobs(each, path, sentences) for each in (kenlm, importlib.import_module("kenlm"))
        )
        worst = max(abs(a - b) for a, b in zip(ours["score"](), theirs["score"](), strict=True))
        times = (best_seconds(ours[name], theirs[name]) for name in ("score", "BaseScore"))
        ratios = [other / one for one, other in times]
        is_met = worst <= MOST_DIFFERENCE and min(ratios) >= 1
        yield [options, f"{worst:.1g}", *(f"{each:.2f}" for each in ratios), verdict(is_met)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build_binary", nargs="?")
    build_binary = parser.parse_args().build_binary
    peer = importlib.import_module("kenlm")
    with tempfile.TemporaryDirectory() as folder:
        text = prepare_corpus("europarl", Path(folder)).train[1].read_text("utf-8").split("\n")
        sentences, path = text[:HELD_OUT], Path(folder) / "model.arpa"
        LanguageModel.train(text[HELD_OUT:]).save(path)
        ours, theirs = (jobs(package, path, sentences) for package in (kenlm, peer))
        own = LanguageModel.load(path)
        for name, prune in {"whole": (), "pruned": (0, 0, 1)}.items() if build_binary else ():
            LanguageModel.train(text[HELD_OUT:], prune=prune).save(path := path.with_stem(name))
            header = [name, "Largest difference", "score, times as fast", "BaseScore", "Target"]
            print_table(header, binary_rows(build_binary, path, sentences))
    ours["fastsmt.lm score_batch"] = lambda: own.score_batch(sentences)
    header = ["Call", "fastsmt, sentences/s", "kenlm, sentences/s", "Ratio", "Target"]
    print_table(header, rows(ours, theirs))


if __name__ == "__main__":
    main()
