"""Score translations against references, line for line.

BLEU, chrF and TER are the same as sacrebleu's. Give finished text, not tokens, unless --tokenizer
is none. Several systems get a table with 95% confidence intervals, and with p-values that say how
easily chance could explain each one's difference from the first.

examples:
  fastsmt score test.out -r test.en
  fastsmt score baseline.out new.out -r test.en -m bleu chrf ter
"""

import argparse
from pathlib import Path

from fastsmt._support._api import check_seed, check_threads, open_output
from fastsmt.cli._metric_options import add_metric_options
from fastsmt.cli._options import (
    add_choice,
    add_common_options,
    add_number,
    add_references,
    check_standard_input,
    report,
)
from fastsmt.cli._parser import UsageError
from fastsmt.cli._score_formats import SIGNIFICANT, Result, as_json, as_lines, as_table
from fastsmt.metrics import Score
from fastsmt.metrics._api import (
    METRICS,
    TESTS,
    Floats,
    Metric,
    compare_counts,
    prepare_metric,
    read_systems,
    score_corpus,
    score_sentences,
    warn_if_unspaced,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "systems", nargs="+", metavar="HYP", help="one file of translations for each system"
    )
    add_references(parser)
    parser.add_argument(
        "-m",
        "--metric",
        nargs="+",
        action="extend",
        choices=METRICS,
        metavar="NAME",
        help="one or more of %(choices)s (default: bleu)",
    )
    add_metric_options(parser)
    parser.add_argument("--sentence", action="store_true", help="score each line alone")
    parser.add_argument("--json", action="store_true", help="print a list of JSON objects")
    group = parser.add_argument_group("significance")
    add_choice(
        group,
        "--test",
        [*TESTS, "none"],
        "one of {}; any test adds intervals (default: bootstrap for several systems, none for one)",
    )
    sizes = ", ".join(f"{size} for {test}" for test, size in TESTS.items())
    add_number(group, "--samples", 1, f"random draws (default: {sizes})")
    add_common_options(parser, output=True, seed=True)


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(*arguments.systems, *arguments.references)
    test = _choose_test(arguments)
    scores = _score_systems(arguments, test)
    results: list[Result] = [
        (system, line if arguments.sentence else None, score)
        for system, by_metric in zip(arguments.systems, scores, strict=True)
        for by_line in by_metric
        for line, score in enumerate(by_line, 1)
    ]
    if arguments.json:
        text = as_json(results)
    elif arguments.sentence or len(scores) == 1:
        text = as_lines(results, arguments.systems)
    else:
        text = as_table(arguments.systems, [[score for (score,) in row] for row in scores])
    with open_output(arguments.output) as output:
        output.write(f"{text}\n".encode(errors="backslashreplace"))
    if not arguments.sentence and any(_is_too_short(score) for *_, score in results):
        report(
            arguments,
            "BLEU is 0 because no line has four words; for single words or short phrases, "
            "use -m wer or -m chrf",
        )
    if not arguments.json:
        if test != "none" and len(scores) > 1:
            report(arguments, f"* differs from {arguments.systems[0]} with p < {SIGNIFICANT}")
        for score, *_ in scores[0]:
            report(arguments, f"{METRICS[score.metric].label} signature: {score.signature}")


def _is_too_short(score: Score) -> bool:
    """BLEU's counts start with the hypotheses' length, and end with their number of 4-grams."""
    return score.metric == "bleu" and score.counts[0] > 0 and score.counts[-1] == 0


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
    for name in dict.fromkeys(arguments.metric or ["bleu"]):
        metric = prepare_metric(name, references, threads=threads, **options)
        warn_if_unspaced(metric, references[0])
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
