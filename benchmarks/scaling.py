"""Train on Europarl-100k and on the tenfold corpus, and compare time, memory and disk by stage."""

import argparse
import tempfile
from pathlib import Path

import fastsmt
from common import (
    FASTSMT,
    add_900k_pairs,
    folder_megabytes,
    prepare_corpus,
    print_table,
    stage_seconds,
    timed,
    verdict,
)
from fastsmt._support.memory import check_memory

MOST_TIME_RATIO = 12


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", default="4G")
    memory = parser.parse_args().memory
    rows, runs = [], []
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        corpus = prepare_corpus("europarl", work)
        for name in ("100,000", "1,000,000"):
            model, log, output = work / name, work / "log", work / "test.out"
            train = [*FASTSMT, "train", *corpus.train, "--dev", *corpus.dev, "-o", model]
            runs.append(timed([*train, "--tokenizer", "none", "--memory", memory], stderr=log))
            timed([*FASTSMT, "translate", model, corpus.test[0]], stdout=output)
            bleu = fastsmt.score(output, corpus.test[1], tokenizer="none").score
            size = folder_megabytes(model)
            stages = stage_seconds(log)
            figures = runs[-1].seconds, runs[-1].peak_megabytes, size
            rows.append([name, *stages.values(), *map(round, figures), f"{bleu:.2f}"])
            add_900k_pairs(corpus)
    print_table(["pairs", *stages, "seconds", "peak MB", "model MB", "test BLEU"], rows)
    ratio, peak = runs[1].seconds / runs[0].seconds, runs[1].peak_megabytes
    print(f"Time: {ratio:.1f} times as long, {verdict(ratio <= MOST_TIME_RATIO)}")
    print(f"Memory: {peak:.0f} MB of {memory}, {verdict(peak * 2**20 < check_memory(memory))}")


if __name__ == "__main__":
    main()
