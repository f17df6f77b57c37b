"""Far word orders, little data, word lists and the best recipe, beside commit cbfa2fb.

example:
  python benchmarks/languages.py /tmp/cbfa2fb/bin/python --locales packages/usr/share/locale

Each figure is the mean over the seeds, and after ± half their range. With --locales (see
messages.py), the chosen search is also compared with some that are set by hand.
"""

import argparse
import lzma
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import fastsmt
import messages
from against_release import isolated
from common import (
    FASTSMT,
    THREADS,
    Corpus,
    lines_of,
    prepare_corpus,
    print_table,
    shared_folder,
    timed,
    verdict,
)

MOSES_BLEU = {"multi30k": 39.58, "tatoeba": 34.89, "europarl": 28.09, "tanaka-ja-en": 26.11}
LEAST_BLEU = {"tanaka-ja-en": 32, "tanaka-en-ja": 33}
LEAST_LEAD, MOST_TIMES_AS_LONG = 3, 15  # of the best recipe
LEAST_CHRF_GAINS, MOST_LENGTH = {"default": 1, "best": 5}, 1.15
MOST_WRONG_WORDS = 16.5
BY_HAND, MOST_BEHIND_HAND = [(6, 20), (10, 50), (16, 100), (30, 200)], 0.5
PARTS = "train", "dev", "test"


class Result(NamedTuple):
    bleu: float
    chrf: float
    tokens: float  # the output's length over the references'
    characters: float
    wrong: float  # lines in 100
    seconds: float  # of training


class Bench(NamedTuple):
    release: list[str]
    seeds: int
    work: Path

    def run(self, corpus: Corpus, recipe: str, *options: object) -> list[Result]:
        """The recipe "release" is the release's default."""
        command = self.release if recipe == "release" else FASTSMT
        options += ("--recipe", recipe) * (recipe != "release")
        options += ("--tokenizer", "none") * corpus.tokenized
        output, results = self.work / "output", []
        for seed in range(self.seeds):
            with tempfile.TemporaryDirectory(dir=self.work) as model:
                train = [*command, "train", *corpus.train, "--dev", *corpus.dev, *options]
                run = timed([*train, "--seed", seed, "--threads", THREADS, "-o", model])
                timed([*command, "translate", model, corpus.test[0]], stdout=output)
            results.append(judge(lines_of(output), corpus, run.seconds))
        return results


def judge(output: list[str], corpus: Corpus, seconds: float) -> Result:
    pairs = [pair for pair in zip(output, lines_of(corpus.test[1]), strict=True) if pair[1].strip()]
    sides = list(map(list, zip(*pairs, strict=True)))
    bleu = fastsmt.score(*sides, tokenizer="none" if corpus.tokenized else None)
    ours, theirs = (len("".join(side).replace(" ", "")) for side in sides)
    chrf, wrong = (fastsmt.score(*sides, metric=name).score for name in ("chrf", "ser"))
    return Result(bleu.score, chrf, bleu.counts[0] / bleu.counts[1], ours / theirs, wrong, seconds)


def mean(results: Sequence[Result], name: str) -> float:
    return statistics.mean(getattr(each, name) for each in results)


def show(results: Sequence[Result], name: str) -> str:
    values = [getattr(each, name) for each in results]
    return f"{mean(results, name):.2f} ± {(max(values) - min(values)) / 2:.2f}"


def over_languages(runs: Sequence[list[Result]]) -> list[Result]:
    """For each seed, the mean of the languages."""
    seeds = zip(*runs, strict=True)
    return [Result(*map(statistics.mean, zip(*seed, strict=True))) for seed in seeds]


def unpacked(folder: str, stem: str, languages: Sequence[str], work: Path) -> Corpus:
    def unpack(name: str) -> Path:
        packed = shared_folder() / "data" / folder / f"{name}.xz"
        (work / name).write_bytes(lzma.decompress(packed.read_bytes()))
        return work / name

    parts = ([unpack(f"{part}{stem}.{each}") for each in languages] for part in PARTS)
    return Corpus(*map(tuple, parts), tokenized=folder == "tanaka")


def word_list(language: str, work: Path, spaced: bool) -> Corpus:
    """If `spaced`, each letter is made a token."""

    def split(part: str) -> tuple[Path, Path]:
        path = shared_folder() / "data" / "pronunciations" / f"{part}.{language}.tsv"
        words, sounds = zip(*(line.split("\t") for line in lines_of(path)), strict=True)
        paths = work / f"{part}.words", work / f"{part}.sounds"
        for path, lines in zip(
            paths, (map(" ".join, words) if spaced else words, sounds), strict=True
        ):
            path.write_bytes("".join(f"{line}\n" for line in lines).encode())
        return paths

    return Corpus(*map(split, PARTS), tokenized=spaced)


def sentences(bench: Bench, names: Sequence[str]) -> None:
    def row(name: str) -> list[object]:
        if name.startswith("tanaka"):
            corpus = unpacked("tanaka", "", name.split("-")[1:], bench.work)
        else:
            corpus = prepare_corpus(name, bench.work)
        old, usual, best = (bench.run(corpus, each) for each in ("release", "default", "best"))
        least = LEAST_BLEU.get(name, mean(old, "bleu"))
        cells = [
            name,
            show(old, "bleu"),
            f"{show(usual, 'bleu')}: {verdict(mean(usual, 'bleu') >= least)}",
        ]
        goal = MOSES_BLEU[name] + LEAST_LEAD if name in MOSES_BLEU else mean(usual, "bleu")
        cells.append(
            f"{show(best, 'bleu')} (at least {goal:.2f}): {verdict(mean(best, 'bleu') >= goal)}"
        )
        seconds = [mean(each, "seconds") for each in (old, usual, best)]
        quick = verdict(seconds[2] <= MOST_TIMES_AS_LONG * seconds[1])
        return [*cells, f"{', '.join(f'{each:.0f}' for each in seconds)}: {quick}"]

    print_table(
        ["test BLEU", "cbfa2fb", "default", "best", "seconds of the three"], map(row, names)
    )


def little_data(bench: Bench) -> None:
    corpora = [
        unpacked("americasnlp", f".es-{each}", ("es", each), bench.work)
        for each in ("aym", "bzd", "cni", "nah")
    ]

    def rows() -> Iterator[list[object]]:
        for recipe in ("release", *LEAST_CHRF_GAINS):
            runs = [bench.run(corpus, recipe) for corpus in corpora]
            means = over_languages(runs)
            cells = [show(means, name) for name in ("chrf", "bleu", "tokens", "characters")]
            if recipe == "release":
                old = means
            else:
                met = (
                    mean(means, "chrf") >= mean(old, "chrf") + LEAST_CHRF_GAINS[recipe],
                    mean(means, "bleu") >= mean(old, "bleu"),
                    *(mean(means, name) <= MOST_LENGTH for name in ("tokens", "characters")),
                )
                cells = [f"{cell}: {verdict(each)}" for cell, each in zip(cells, met, strict=True)]
            each = (f"{mean(run, 'chrf'):.1f}" for run in runs)
            yield [recipe, *each, *cells, f"{mean(means, 'seconds'):.0f}"]

    header = ["AmericasNLP, chrF", "aym", "bzd", "cni", "nah", "mean", "BLEU", "length in tokens"]
    print_table([*header, "in characters", "seconds"], rows())


def word_lists(bench: Bench) -> None:
    languages = "ice", "ita", "dut", "fre"

    def row(recipe: str) -> list[object]:
        spaced = recipe == "release"
        runs = [bench.run(word_list(each, bench.work, spaced), recipe) for each in languages]
        means = over_languages(runs)
        outcome = "" if spaced else f": {verdict(mean(means, 'wrong') <= MOST_WRONG_WORDS)}"
        cells = (show(run, "wrong") for run in runs)
        return [recipe, *cells, show(means, "wrong") + outcome, f"{mean(means, 'seconds'):.0f}"]

    print_table(
        ["wrong words in 100", *languages, "mean", "seconds"], map(row, ["release", "words"])
    )


def by_hand(bench: Bench, locales: list[Path]) -> None:
    def row(language: str) -> list[object]:
        folder = bench.work / language
        sizes = argparse.Namespace(locales=locales, train=30_000, dev=1000, test=1500, seed=0)
        messages.write_splits(language, sizes, folder)
        train, dev, test = ([folder / f"{part}.{end}" for end in ("src", "tgt")] for part in PARTS)
        tokenizer = "char" if language in messages.UNSPACED else None

        def bleu(limit: int | str, beam: int | None) -> float:
            scores = []
            for seed in range(bench.seeds):
                model = fastsmt.train(*train, dev=dev, distortion_limit=limit, seed=seed)
                output = model.translate_batch(lines_of(test[0]), beam=beam)
                scores.append(fastsmt.score(output, test[1], tokenizer=tokenizer).score)
            return statistics.mean(scores)

        chosen, others = bleu("auto", None), [bleu(*each) for each in BY_HAND]
        outcome = verdict(chosen >= max(others) - MOST_BEHIND_HAND)
        return [language, f"{chosen:.2f}: {outcome}", *(f"{each:.2f}" for each in others)]

    rows = list(map(row, ["hu", "ja"]))
    print_table(["messages, BLEU", "auto", *(f"limit {a}, beam {b}" for a, b in BY_HAND)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    tables: dict[str, Callable[[Bench], None]] = {
        "far": partial(sentences, names=list(LEAST_BLEU)),
        "little": little_data,
        "words": word_lists,
        "close": partial(sentences, names=list(MOSES_BLEU)[:3]),
    }
    parser.add_argument("python", help="a Python that has commit cbfa2fb installed")
    parser.add_argument("--only", nargs="*", choices=tables, default=list(tables))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--locales", nargs="+", type=Path, help="folders of gettext catalogues")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        bench = Bench([*isolated(arguments.python), "-m", "fastsmt"], arguments.seeds, Path(work))
        for name in arguments.only:
            tables[name](bench)
        if arguments.locales:
            by_hand(bench, arguments.locales)


if __name__ == "__main__":
    main()
