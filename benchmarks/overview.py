"""The default recipe on every shared corpus of sentences: quality, time, memory and size."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import (
    CORPORA,
    FASTSMT,
    THREADS,
    Corpus,
    folder_megabytes,
    lines_of,
    prepare_corpus,
    print_table,
    timed,
)
from languages import judge, unpacked


def corpora(work: Path) -> Iterator[tuple[str, Corpus]]:
    yield from ((name, prepare_corpus(name, work)) for name in CORPORA)
    for pair in ("ja", "en"), ("en", "ja"):
        yield f"tanaka {'-'.join(pair)}", unpacked("tanaka", "", pair, work)
    for each in "aym", "bzd", "cni", "nah":
        yield f"americasnlp es-{each}", unpacked("americasnlp", f".es-{each}", ("es", each), work)


def row(name: str, corpus: Corpus, work: Path) -> list[str]:
    model, output = work / name, work / "output"
    options = ["--dev", *corpus.dev, *("--tokenizer", "none") * corpus.tokenized]
    training = timed(
        [*FASTSMT, "train", *corpus.train, *options, "--threads", THREADS, "-o", model]
    )
    run = timed([*FASTSMT, "translate", model, corpus.test[0], "--threads", THREADS], stdout=output)
    result = judge(lines_of(output), corpus, training.seconds)
    sizes = [
        training.seconds,
        training.peak_megabytes,
        folder_megabytes(model),
        len(lines_of(output)) / run.seconds,
        run.peak_megabytes,
    ]
    scores = f"{result.bleu:.1f}", f"{result.chrf:.1f}"
    return [
        name,
        f"{len(lines_of(corpus.train[0])):,}",
        *scores,
        *(f"{each:,.0f}" for each in sizes),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        header = ["Corpus", "Pairs", "BLEU", "chrF", "Training, s", "peak MB", "Model, MB"]
        rows = (row(*each, Path(folder)) for each in corpora(Path(folder)))
        print_table([*header, "Sentences a second", "peak MB"], rows)
