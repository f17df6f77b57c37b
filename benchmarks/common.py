"""What the benchmarks share: the corpora, and timing a whole process."""

import lzma
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

FASTSMT = [sys.executable, "-m", "fastsmt"]
THREADS = 2  # for both sides of a comparison, unless it says one


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_megabytes: float


class Corpus(NamedTuple):
    """Each part is a source file and a target file."""

    train: tuple[Path, Path]
    dev: tuple[Path, Path]
    test: tuple[Path, Path]
    tokenized: bool


def shared_folder() -> Path:
    """The folder that holds data/ (public corpora) and reference/ (the peers' outputs)."""
    if not os.environ.get("FASTSMT_DATA"):
        sys.exit("set FASTSMT_DATA to the folder of public corpora (see docs/performance.md)")
    folder = Path(os.environ["FASTSMT_DATA"]).resolve()
    return folder if (folder / "data").is_dir() else folder.parent


def _multi30k(data: Path, work: Path) -> Corpus:
    train, dev, test = ((data / f"{part}.de", data / f"{part}.en") for part in Corpus._fields[:3])
    return Corpus(train, dev, test, tokenized=False)


def _tatoeba(data: Path, work: Path) -> Corpus:
    def split(part: str) -> tuple[Path, Path]:
        pairs = [
            line.split(b"\t") for line in (data / f"{part}.en-fr.tsv").read_bytes().splitlines()
        ]
        sides = work / f"tatoeba.{part}.en", work / f"tatoeba.{part}.fr"
        for column, path in enumerate(sides):
            path.write_bytes(b"".join(pair[column] + b"\n" for pair in pairs))
        return sides

    return Corpus(split("train"), split("dev"), split("test"), tokenized=False)


def _europarl(data: Path, work: Path) -> Corpus:
    train = work / "europarl.train.fr", work / "europarl.train.en"
    for path in train:
        path.write_bytes(lzma.decompress((data / f"train-100k{path.suffix}.xz").read_bytes()))
    dev, test = ((data / f"{part}.fr", data / f"{part}.en") for part in ("dev", "test"))
    return Corpus(train, dev, test, tokenized=True)


CORPORA = {"multi30k": _multi30k, "tatoeba": _tatoeba, "europarl": _europarl}


def prepare_corpus(name: str, work: Path) -> Corpus:
    """A corpus as plain files, written into `work` where it is not stored so."""
    return CORPORA[name](shared_folder() / "data" / name, work)


def lines_of(path: Path) -> list[str]:
    return path.read_bytes().decode().removesuffix("\n").split("\n")


def add_900k_pairs(europarl: Corpus) -> None:
    """Make Europarl's training text, in the working folder, a million pairs long."""
    for path in europarl.train:
        extra = shared_folder() / "data" / "europarl" / f"extra-900k{path.suffix}.xz"
        with lzma.open(extra) as more, path.open("ab") as file:
            shutil.copyfileobj(more, file)


def folder_megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def timed(
    command: Sequence[object],
    *,
    stdin: Path | None = None,
    stdout: Path | None = None,
    stderr: Path | None = None,
) -> Run:
    """Run a command to its end, and measure it."""
    with (
        open(stdin or os.devnull, "rb") as source,
        open(stdout or os.devnull, "wb") as output,
        open(stderr or os.devnull, "wb") as log,
    ):
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdin=source, stdout=output, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{stderr.read_text() if stderr else ''}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(seconds, usage.ru_utime + usage.ru_stime, kilobytes / 1024)


def bleu_of(translations: Path, corpus: Corpus) -> float:
    import fastsmt  # on use, or its memory would count in the peak of each timed process

    tokenizer = "none" if corpus.tokenized else None
    return fastsmt.score(translations, corpus.test[1], tokenizer=tokenizer).score


def stage_seconds(log: Path) -> dict[str, float]:
    """From the summary that `fastsmt train` prints."""
    rows = re.findall(r"^([a-z ]+?) +([\d.]+) s", log.read_text(), re.MULTILINE)
    return {stage: float(seconds) for stage, seconds in rows}


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, printed row by row as the results come."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def count_stored(model: Path, text: Path) -> int:
    """How many lines get a stored translation, as a whole or for one of their sentences."""
    import fastsmt
    from _fastsmt.text.lines import Lines
    from fastsmt.translation._api import prepare

    translator = fastsmt.load(model)._translator()
    lines = text.read_bytes().decode().split("\n")
    return sum(prepare(translator, Lines.from_strings([line])).has_stored() for line in lines)
