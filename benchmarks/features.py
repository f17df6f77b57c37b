"""Add the default recipe's parts to the classic system one by one: what each gains and costs."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import fastsmt
from common import CORPORA, prepare_corpus, print_table

PARTS = {
    "counts, length ratio, significance": [
        "counts",
        "length-ratio",
        "significance",
        "letter-count",
    ],
    "operation sequences": ["osm"],
    "word classes": ["class-lm"],
    "unknown words": ["fallback"],
}


def steps() -> dict[str, dict[str, Any]]:
    """The options of `train` for each row."""
    missing = [f"-{name}" for names in PARTS.values() for name in names]
    rows: dict[str, dict[str, Any]] = {
        "`--recipe moses`": {"recipe": "moses"},
        "+ `hmm` links, compact storage": {"features": missing, "phrase_smoothing": "none"},
        "+ Good-Turing smoothing": {"features": missing},
    }
    for label, names in PARTS.items():
        missing = missing[len(names) :]
        rows[f"+ {label}"] = {"features": missing}
    return rows | {"with `--prune significance`": {"prune": "significance"}}


def measure(name: str, work: Path, threads: int | None) -> None:
    corpus = prepare_corpus(name, work)
    tokenizer = "none" if corpus.tokenized else None
    sources = corpus.test[0].read_text("utf-8").split("\n")[:-1]

    def row(label: str, options: dict[str, Any]) -> list[object]:
        started = time.process_time()
        model = fastsmt.train(
            *corpus.train, dev=corpus.dev, tokenizer=tokenizer, threads=threads, **options
        )
        trained = time.process_time()
        translations = model.translate_batch(sources, threads=1)
        translated = time.process_time()
        return [
            label,
            f"{model._parts.notes['tuning']['score']:.2f}",
            f"{fastsmt.score(translations, corpus.test[1], tokenizer=tokenizer).score:.2f}",
            f"{trained - started:.0f}",
            f"{translated - trained:.2f}",
            f"{len(model._engine.tables[0]):,}",
        ]

    header = [name, "tuning BLEU", "test BLEU", "training CPU s", "translating CPU s", "pairs"]
    print_table(header, (row(label, options) for label, options in steps().items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=["multi30k", "tatoeba"])
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for name in arguments.corpora:
            measure(name, Path(work), arguments.threads)


if __name__ == "__main__":
    main()
