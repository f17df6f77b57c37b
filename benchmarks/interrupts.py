"""How long each command takes to stop after Ctrl-C, at the worst of several moments in its run.

Each command runs once to its end (or for `LONGEST_RUN` seconds), and is then interrupted at even
steps of that time. On a busy machine, go by the processor time that it used after the signal (Linux
only). Give words to run only the commands whose names have one of them.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from common import FASTSMT, prepare_corpus, print_table, timed, verdict

MOMENTS = 3
LONGEST_RUN = 6.0
START_UP = 0.2  # seconds in which the interpreter may not yet have run any of our code
MOST_SECONDS = 1.0
INTERRUPTED = 130


class Stop(NamedTuple):
    seconds: float
    processor_seconds: float
    clean: bool  # no traceback, the right status, and no partial file left


def commands(work: Path) -> dict[str, list[object]]:
    """Make the input files, and return each command's words."""
    source, target = prepare_corpus("europarl", work).train
    small, output = prepare_corpus("multi30k", work), work / "output"
    model, links, lm, arpa = (work / name for name in ("model", "links", "lm", "lm.arpa"))
    nbest, moses = work / "nbest", work / "moses"
    for words in (
        ["train", *small.train, "-o", model, "--recipe", "moses", "--no-tune"],
        ["export", model, moses],
        ["translate", model, small.dev[0], "--nbest", 300, "-o", nbest],
        ["align", source, target, "--method", "diagonal", "-o", links],
        ["lm", "train", target, "-o", lm],
        ["lm", "train", source, "-o", arpa],
    ):
        timed([*FASTSMT, *words])
    line, other, word = (work / name for name in ("line", "other", "word"))
    text = target.read_text("utf-8").split()
    line.write_text(" ".join(text[:1_000_000]), "utf-8")
    other.write_text(" ".join(text[1_000_000:2_000_000]), "utf-8")
    word.write_text(("la " * 200 + "\n") * 10_000)
    out, ini = ["-o", output], moses / "moses.ini"
    optimize = ["nbest", "optimize", nbest, "-r", small.dev[1], *out, "--optimizer"]
    return {
        "demo": ["demo"],
        "train": ["train", source, target, "--tokenizer", "none", *out],
        "translate": ["translate", model, small.train[0], *out],
        "translate, one line": ["translate", model, line, *out],
        "translate, wide beam": ["translate", model, small.dev[0], "--beam", 100_000, *out],
        "tune": ["tune", model, *small.dev, *out],
        "learn": ["learn", model, *small.train, *out],
        "explain": ["explain", model, "Ein Hund rennt über die Wiese. " * 2000],
        "tokenize": ["tokenize", source, *out],
        "score, significance": ["score", source, target, "-r", target, "-m", "bleu", "chrf"],
        **{f"score {m}, one line": ["score", line, "-r", other, "-m", m] for m in ("wer", "ter")},
        **{
            f"align {method}": ["align", source, target, "--method", method, *out]
            for method in ("hmm", "itg")
        },
        "align diagonal, one word": ["align", word, word, "--method", "diagonal", *out],
        "extract": ["extract", source, target, links, *out],
        "lm train": ["lm", "train", target, "-o", work / "output.arpa"],
        "lm score, ARPA": ["lm", "score", arpa, source, *out],
        "lm mix": ["lm", "mix", lm, arpa, "--weights", 1, 1, *out],
        **{f"nbest {each}": [*optimize, each] for each in ("mert", "simplex", "risk", "pro")},
        "nbest rerank": ["nbest", "rerank", nbest, "--mbr", *out],
        "import": ["import", ini, *out],
        "export": ["export", model, output],
        "moses": ["moses", "-f", ini, "-i", line],
        "lmplz": ["lmplz", "-o", 5, "--text", target, "--arpa", output],
        "sacrebleu": ["sacrebleu", target, "-i", source, "-m", "ter"],
    }


def processor_seconds(process: int) -> float:
    try:
        fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return float("nan")
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def interrupt(words: list[object], after: float, work: Path) -> tuple[float, Stop | None]:
    """How long the command ran, and how it stopped if it had not finished by then."""
    shutil.rmtree(work / "output", ignore_errors=True)
    (work / "output").unlink(missing_ok=True)
    started = time.perf_counter()
    with open(work / "log", "wb") as log:
        process = subprocess.Popen(
            [*FASTSMT, *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=log,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a terminal
        )
    try:
        if process.wait(after):
            sys.exit(f"failed: {words[0]}\n{(work / 'log').read_text()}")
        return time.perf_counter() - started, None
    except subprocess.TimeoutExpired:
        used, signalled = processor_seconds(process.pid), time.perf_counter()
    os.kill(process.pid, signal.SIGINT)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - signalled
    process.returncode = os.waitstatus_to_exitcode(status)
    clean = (
        process.returncode in (0, INTERRUPTED, -signal.SIGINT)  # it may have been about to exit
        and b"Traceback" not in (work / "log").read_bytes()
        and not any(work.rglob("*.partial"))
    )
    return after, Stop(seconds, usage.ru_utime + usage.ru_stime - used, clean)


def measure(name: str, words: list[object], work: Path) -> list[object]:
    length, last = interrupt(words, LONGEST_RUN, work)
    moments = (START_UP + (length - START_UP) * (at + 0.5) / MOMENTS for at in range(MOMENTS))
    tried = [last, *(interrupt(words, moment, work)[1] for moment in moments)]
    if not (stops := [stop for stop in tried if stop]):
        return [name, 0, "", "", "", "too short to interrupt"]
    seconds, processor, clean = zip(*stops, strict=True)
    met = all(clean) and max(seconds) < MOST_SECONDS
    worst = f"{max(seconds):.2f}", f"{max(processor):.2f}"
    return [name, len(stops), *worst, "yes" if all(clean) else "NO", verdict(met)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        print_table(
            ["command", "signals", "worst seconds", "processor seconds", "clean", "within 1 s"],
            (
                measure(name, words, work)
                for name, words in commands(work).items()
                if any(wanted in name for wanted in sys.argv[1:] or [""])
            ),
        )


if __name__ == "__main__":
    main()
