"""Train on Europarl-100k and on the tenfold corpus, and compare time, memory and disk by stage."""

import argparse
import lzma
import tempfile
from pathlib import Path

import fastsmt
from common import (
    FASTSMT,
    prepare_corpus,
    print_table,
    shared_folder,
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
            size = sum(path.stat().st_size for path in model.iterdir()) / 2**20
            stages = stage_seconds(log)
            figures = runs[-1].seconds, runs[-1].peak_megabytes, size
            rows.append([name, *stages.values(), *map(round, figures), f"{bleu:.2f}"])
            for path in corpus.train:
                extra = shared_folder() / "data" / "europarl" / f"extra-900k{path.suffix}.xz"
                with path.open("ab") as file:
                    file.write(lzma.decompress(extra.read_bytes()))
    print_table(["pairs", *stages, "seconds", "peak MB", "model MB", "test BLEU"], rows)
    ratio, peak = runs[1].seconds / runs[0].seconds, runs[1].peak_megabytes
    print(f"Time: {ratio:.1f} times as long, {verdict(ratio <= MOST_TIME_RATIO)}")
    print(f"Memory: {peak:.0f} MB of {memory}, {verdict(peak * 2**20 < check_memory(memory))}")


if __name__ == "__main__":
    main()
