"""Print each line's log10 probability, then the perplexity on standard error.

example:
  fastsmt lm score en.arpa test.en
"""

import argparse

from fastsmt._support._api import check_threads, open_output, progress
from fastsmt.cli._options import add_common_options, add_input, check_standard_input, report
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import Totals, score_lines
from fastsmt.text._api import stream_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="LM", help="an ARPA file, or a binary from `lm train` or KenLM"
    )
    add_input(parser, "a file of tokenised text", "TEXT")
    add_common_options(parser, output=True)


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(arguments.model, arguments.input)
    threads = check_threads(arguments.threads)
    model = LanguageModel.load(arguments.model, encoding=arguments.encoding, threads=threads)
    totals = Totals()
    with open_output(arguments.output) as file, progress("scoring", None, "lines") as advance:
        for lines in stream_lines(arguments.input, encoding=arguments.encoding):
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
