"""Train an n-gram language model on tokenised text, or score text with one.

example:
  fastsmt lm train corpus.en -o en.lm --order 5
  fastsmt lm score en.lm test.en
"""

import argparse

from _fastsmt.lm.table import HIGHEST_ORDER
from fastsmt._support.checks import check_threads
from fastsmt._support.files import open_output
from fastsmt._support.progress import progress
from fastsmt.cli._options import UsageError, add_common_options, report
from fastsmt.lm._model import DEFAULT_ORDER, LanguageModel, names_arpa_file
from fastsmt.lm._scoring import Totals, score_lines
from fastsmt.text._reader import stream_lines

_TRAIN_HELP = """Estimate an interpolated modified Kneser-Ney model from tokenised text.

example:
  fastsmt lm train corpus.en -o en.arpa --order 5
"""
_SCORE_HELP = """Print each line's log10 probability, then the perplexity on standard error.

example:
  fastsmt lm score en.arpa test.en
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    train = actions.add_parser("train", help="estimate a model", description=_TRAIN_HELP)
    train.add_argument("text", metavar="TEXT", help="one sentence a line, or - for standard input")
    train.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="ARPA if it is - or ends in .arpa or .gz; otherwise a binary file that loads at once",
    )
    train.add_argument(
        "--order",
        type=int,
        choices=range(1, HIGHEST_ORDER + 1),
        default=DEFAULT_ORDER,
        metavar="N",
        help=f"words in the longest n-grams, 1 to {HIGHEST_ORDER} (default: {DEFAULT_ORDER})",
    )
    add_common_options(train)

    score = actions.add_parser("score", help="score sentences", description=_SCORE_HELP)
    score.add_argument("model", metavar="LM", help="an ARPA file, or a binary one from `lm train`")
    score.add_argument(
        "text", nargs="?", default="-", metavar="TEXT", help="default: standard input"
    )
    add_common_options(score, output=True)


def run(arguments: argparse.Namespace) -> None:
    {"train": _train, "score": _score}[arguments.action](arguments)


def _train(arguments: argparse.Namespace) -> None:
    form = "ARPA" if names_arpa_file(arguments.output) else "binary"
    model = LanguageModel.train(
        arguments.text,
        order=arguments.order,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    model.save(arguments.output, threads=arguments.threads)
    counts = ", ".join(f"{count:,} {length}-grams" for length, count in enumerate(model.counts, 1))
    report(arguments, f"wrote {arguments.output} ({form}): {counts}")


def _score(arguments: argparse.Namespace) -> None:
    if arguments.model == arguments.text == "-":
        raise UsageError("only one of LM and TEXT can be standard input")
    threads = check_threads(arguments.threads)
    model = LanguageModel.load(arguments.model, encoding=arguments.encoding, threads=threads)
    totals = Totals()
    with open_output(arguments.output) as file, progress("scoring", None, "lines") as advance:
        for lines in stream_lines(arguments.text, encoding=arguments.encoding):
            scores = score_lines(model._table, lines, threads)
            file.write(b"%.6f\n" * len(scores) % tuple(scores[:, 0].tolist()))
            file.flush()
            totals.add(scores)
            advance(len(scores))
    if totals.tokens:
        report(
            arguments,
            f"perplexity {totals.perplexity:.2f} on {totals.tokens:,} tokens; "
            f"{totals.perplexity_of_known:.2f} without the {totals.unknown_tokens:,} unknown",
        )
