"""Score translations against references, line for line.

BLEU is the same as sacrebleu's. Give finished text, not tokens, unless --tokenizer is none.

example:
  fastsmt score test.out -r test.en
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from fastsmt._support.checks import check_threads
from fastsmt._support.files import open_output
from fastsmt.cli._options import UsageError, add_common_options, report
from fastsmt.metrics._metric import TOKENIZERS
from fastsmt.metrics._registry import METRICS, prepare_metric
from fastsmt.metrics._score import Score, read_hypotheses, score_corpus, score_sentences
from fastsmt.text._reader import check_same_length, read_references

# A system's file name, the line number or None for the whole file, and the score.
_Result = tuple[str, int | None, Score]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "systems", nargs="+", metavar="HYP", help="one file of translations for each system"
    )
    parser.add_argument(
        "-r",
        "--references",
        nargs="+",
        action="extend",
        required=True,
        metavar="REF",
        help="one file for each reference translation",
    )
    parser.add_argument(
        "-m", "--metrics", nargs="+", action="extend", choices=METRICS, help="default: bleu"
    )
    parser.add_argument("--tokenizer", choices=TOKENIZERS, help="default for BLEU: 13a")
    parser.add_argument("--lowercase", action="store_true", help="ignore case")
    parser.add_argument("--sentence", action="store_true", help="score each line alone")
    parser.add_argument("--json", action="store_true", help="print a list of JSON objects")
    add_common_options(parser, output=True)


def run(arguments: argparse.Namespace) -> None:
    if [*arguments.systems, *arguments.references].count("-") > 1:
        raise UsageError("only one file can come from standard input")
    results = list(_score_systems(arguments))
    text = _as_json(results) if arguments.json else _as_text(results, arguments.systems)
    with open_output(arguments.output) as output:
        output.write(f"{text}\n".encode(errors="backslashreplace"))
    if not arguments.json:
        for metric, signature in {score.metric: score.signature for *_, score in results}.items():
            report(arguments, f"{METRICS[metric].label} signature: {signature}")


def _score_systems(arguments: argparse.Namespace) -> Iterator[_Result]:
    threads = check_threads(arguments.threads)
    systems = [read_hypotheses(path, arguments.encoding) for path in arguments.systems]
    first_name, count = systems[0][0], len(systems[0][1])
    for name, lines in systems:
        check_same_length(first_name, count, name, len(lines))
    paths = [Path(path) for path in arguments.references]
    references = read_references(paths, count, first_name, encoding=arguments.encoding)
    options = {"tokenizer": arguments.tokenizer, "lowercase": arguments.lowercase}
    metrics = [
        prepare_metric(name, references, threads=threads, **options)
        for name in dict.fromkeys(arguments.metrics or ["bleu"])
    ]
    for system, (_, lines) in zip(arguments.systems, systems, strict=True):
        for metric in metrics:
            counts = metric.count_corpus(lines, threads)
            if arguments.sentence:
                for line, score in enumerate(score_sentences(metric, counts), 1):
                    yield system, line, score
            else:
                yield system, None, score_corpus(metric, counts)


def _as_text(results: list[_Result], systems: list[str]) -> str:
    if len(systems) == 1:
        return "\n".join(str(score) for *_, score in results)
    width = max(map(len, systems))
    return "\n".join(f"{system:<{width}}  {score}" for system, _, score in results)


def _as_json(results: list[_Result]) -> str:
    objects = [
        {"system": system, "metric": score.metric, "score": score.score}
        | {"signature": score.signature}
        | ({} if line is None else {"line": line})
        for system, line, score in results
    ]
    return json.dumps(objects, indent=2, ensure_ascii=False)
