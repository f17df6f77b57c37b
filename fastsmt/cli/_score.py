"""Score translations against references, line for line.

BLEU, chrF and TER are the same as sacrebleu's. Give finished text, not tokens, unless --tokenizer
is none. Several systems get a table with 95% confidence intervals, and with p-values that say how
easily chance could explain each one's difference from the first.

examples:
  fastsmt score test.out -r test.en
  fastsmt score baseline.out new.out -r test.en -m bleu chrf ter
"""

import argparse
import json
from pathlib import Path

from fastsmt._support.checks import check_seed, check_threads
from fastsmt._support.files import open_output
from fastsmt.cli._options import UsageError, add_common_options, report, whole_number
from fastsmt.metrics._compare import TESTS, Comparison, compare_counts
from fastsmt.metrics._metric import TOKENIZERS, Metric
from fastsmt.metrics._registry import METRICS, prepare_metric
from fastsmt.metrics._score import Score, read_systems, score_corpus, score_sentences
from fastsmt.metrics._significance import Floats

# A system's file name, the line number or None for the whole file, and the score.
_Result = tuple[str, int | None, Score]

_SIGNIFICANT = 0.05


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
    parser.add_argument("--tokenizer", choices=TOKENIZERS, help="default: each metric's usual one")
    parser.add_argument("--lowercase", action="store_true", help="ignore case")
    parser.add_argument("--sentence", action="store_true", help="score each line alone")
    parser.add_argument("--json", action="store_true", help="print a list of JSON objects")
    group = parser.add_argument_group("significance")
    group.add_argument(
        "--test",
        choices=[*TESTS, "none"],
        help="default: bootstrap for several systems, none for one; any test adds intervals",
    )
    group.add_argument(
        "--samples",
        type=whole_number(1),
        metavar="N",
        help="default: " + ", ".join(f"{size} for {test}" for test, size in TESTS.items()),
    )
    add_common_options(parser, output=True, seed=True)


def run(arguments: argparse.Namespace) -> None:
    if [*arguments.systems, *arguments.references].count("-") > 1:
        raise UsageError("only one file can come from standard input")
    test = _choose_test(arguments)
    scores = _score_systems(arguments, test)
    results: list[_Result] = [
        (system, line if arguments.sentence else None, score)
        for system, by_metric in zip(arguments.systems, scores, strict=True)
        for by_line in by_metric
        for line, score in enumerate(by_line, 1)
    ]
    if arguments.json:
        text = json.dumps([_as_object(*result) for result in results], indent=2, ensure_ascii=False)
    elif arguments.sentence or len(scores) == 1:
        text = _as_lines(results, arguments.systems)
    else:
        text = _as_table(arguments.systems, [[score for (score,) in row] for row in scores])
    with open_output(arguments.output) as output:
        output.write(f"{text}\n".encode(errors="backslashreplace"))
    if not arguments.json:
        if test != "none" and len(scores) > 1:
            report(arguments, f"* differs from {arguments.systems[0]} with p < {_SIGNIFICANT}")
        for score, *_ in scores[0]:
            report(arguments, f"{METRICS[score.metric].label} signature: {score.signature}")


def _choose_test(arguments: argparse.Namespace) -> str:
    comparing = len(arguments.systems) > 1 and not arguments.sentence
    test: str = arguments.test or ("bootstrap" if comparing else "none")
    if test != "none" and arguments.sentence:
        raise UsageError("--test compares whole files, so it does not go with --sentence")
    if test == "none" and arguments.samples:
        raise UsageError("--samples needs a test, such as --test bootstrap")
    return test


def _score_systems(arguments: argparse.Namespace, test: str) -> list[tuple[list[Score], ...]]:
    """Scores by system, metric and line. Without --sentence a file counts as one line."""
    threads = check_threads(arguments.threads)
    paths = [Path(path) for path in arguments.references]
    systems, references = read_systems(arguments.systems, paths, arguments.encoding)
    options = {"tokenizer": arguments.tokenizer, "lowercase": arguments.lowercase}
    by_metric = []
    for name in dict.fromkeys(arguments.metrics or ["bleu"]):
        metric = prepare_metric(name, references, threads=threads, **options)
        counts = [metric.count_corpus(lines, threads) for lines in systems]
        by_metric.append(_score_counts(metric, counts, arguments, test))
    return list(zip(*by_metric, strict=True))


def _score_counts(
    metric: Metric, systems: list[Floats], arguments: argparse.Namespace, test: str
) -> list[list[Score]]:
    if arguments.sentence:
        return [score_sentences(metric, counts) for counts in systems]
    if test == "none":
        return [[score_corpus(metric, counts)] for counts in systems]
    seed = check_seed(arguments.seed)
    compared = compare_counts(metric, systems, test=test, samples=arguments.samples, seed=seed)
    return [[comparison] for comparison in compared]


def _as_lines(results: list[_Result], systems: list[str]) -> str:
    if len(systems) == 1:
        return "\n".join(str(score) for *_, score in results)
    width = max(map(len, systems))
    return "\n".join(f"{system:<{width}}  {score}" for system, _, score in results)


def _as_table(systems: list[str], scores: list[list[Score]]) -> str:
    """A row for each system, and a group of columns for each metric."""
    groups = [_pad(["system", *systems], "<")]
    groups += [_metric_columns(column) for column in zip(*scores, strict=True)]
    return "\n".join("   ".join(row).rstrip() for row in zip(*groups, strict=True))


def _metric_columns(scores: tuple[Score, ...]) -> list[str]:
    label = METRICS[scores[0].metric].label
    columns = [_pad([label, *(f"{score.score:.2f}" for score in scores)], ">")]
    if compared := [score for score in scores if isinstance(score, Comparison)]:
        intervals = ["[{:.2f}, {:.2f}]".format(*score.interval) for score in compared]
        columns.append(_pad(["95% interval", *intervals], "<"))
        columns.append(_pad(["p", *(_format_p(score.p_value) for score in compared)], "<"))
    return [" ".join(row) for row in zip(*columns, strict=True)]


def _format_p(p_value: float | None) -> str:
    if p_value is None:
        return ""
    return f"{p_value:.4f}{'*' if p_value < _SIGNIFICANT else ' '}"


def _pad(cells: list[str], alignment: str) -> list[str]:
    width = max(map(len, cells))
    return [f"{cell:{alignment}{width}}" for cell in cells]


def _as_object(system: str, line: int | None, score: Score) -> dict[str, object]:
    fields: dict[str, object] = {
        "system": system,
        "metric": score.metric,
        "score": score.score,
        "signature": score.signature,
    }
    if line is not None:
        fields["line"] = line
    if isinstance(score, Comparison):
        fields |= {"interval": score.interval, "p_value": score.p_value}
    return fields
