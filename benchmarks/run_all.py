"""Run every benchmark, one after another, beside whichever peers are given or installed.

example:
  python benchmarks/run_all.py --moses ~/moses --fast-align ~/fast_align/build > results.md

The peers that pip installs (sacrebleu, bleuscore, kenlm, eflomal) are used if they are there. The
exit status is 1 if a benchmark fails or misses a target.
"""

import argparse
import importlib.util
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from common import shared_folder, verdict


class Benchmark(NamedTuple):
    arguments: list[object]
    lacks: str | None = None  # a peer that it cannot do without


def plan(
    moses: Path | None, fast_align: Path | None, lmplz: Path | None, release: str | None
) -> dict[str, Benchmark]:
    """By the name of its script."""
    tools = moses and moses / "bin"
    lmplz = lmplz or (tools and tools / "lmplz")
    moses2, no_moses = tools and tools / "moses2", None if moses else "--moses"
    recipe = ["--moses", moses, "--fast-align", fast_align] if moses and fast_align else []
    return {
        "overview": Benchmark([]),
        "pipeline": Benchmark(recipe),
        "decoder": Benchmark([moses2], no_moses),
        "small_models": Benchmark([release], None if release else "--release"),
        "languages": Benchmark([release], None if release else "--release"),
        "alignment": Benchmark([fast_align] if fast_align else []),
        "lm_training": Benchmark([lmplz], None if lmplz else "--lmplz or --moses"),
        "lm_queries": Benchmark(
            [lmplz.with_name("build_binary")] if lmplz else [], missing_package("kenlm")
        ),
        "drop_ins": Benchmark([], missing_package("eflomal", "opusfilter", "thot")),
        "metrics": Benchmark([], missing_package("sacrebleu", "bleuscore")),
        "mert": Benchmark([tools], no_moses),
        "long_lines": Benchmark([]),
        "server": Benchmark([]),
        "suffix_array": Benchmark(["--moses2", moses2] if moses else []),
        **dict.fromkeys(
            ["scaling", "learning", "features", "optimizers", "streaming", "interrupts"],
            Benchmark([]),
        ),
    }


def missing_package(*names: str) -> str | None:
    missing = [name for name in names if importlib.util.find_spec(name) is None]
    return f"pip install {' '.join(missing)}" if missing else None


def run(name: str, benchmark: Benchmark) -> str:
    """Pass the benchmark's output on, and return how it went."""
    if benchmark.lacks:
        return f"skipped: needs {benchmark.lacks}"
    print(f"## {name}\n", flush=True)
    command = [sys.executable, "-u", Path(__file__).with_name(f"{name}.py"), *benchmark.arguments]
    started, misses = time.perf_counter(), 0
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        for line in process.stdout:
            print(line, end="", flush=True)
            misses += line.count(verdict(False))
    outcome = "FAILED" if process.returncode else f"{verdict(False)} {misses}" if misses else "ran"
    return f"{outcome}, in {time.perf_counter() - started:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    names = list(plan(None, None, None, None))
    parser.add_argument("--moses", type=Path, help="a built Moses, with bin/ and scripts/")
    parser.add_argument("--fast-align", type=Path, help="the folder of fast_align and atools")
    parser.add_argument("--lmplz", type=Path, help="KenLM's executable (default: Moses's copy)")
    parser.add_argument("--release", help="a Python that has commit cbfa2fb installed")
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="NAME")
    arguments = parser.parse_args()
    shared_folder()  # which ends the run now if there is no data
    benchmarks = plan(arguments.moses, arguments.fast_align, arguments.lmplz, arguments.release)
    outcomes = {name: run(name, benchmarks[name]) for name in arguments.only}
    print("## Summary\n", *(f"- {name}: {how}" for name, how in outcomes.items()), sep="\n")
    sys.exit(any(how.startswith(("FAILED", verdict(False))) for how in outcomes.values()))


if __name__ == "__main__":
    main()
