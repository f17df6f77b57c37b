"""Print each sentence's best hypothesis, by new weights or by minimum Bayes risk.

examples:
  fastsmt nbest rerank test.nbest --mbr
  fastsmt nbest optimize dev.nbest -r dev.en --lm large.arpa -o weights
  fastsmt nbest rerank test.nbest --lm large.arpa --weights weights
"""

import argparse
import contextlib
import math

from fastsmt._support._api import check_threads, open_output
from fastsmt.cli._nbest_inputs import add_inputs, input_files, read_inputs
from fastsmt.cli._options import add_choice, add_common_options, check_standard_input
from fastsmt.cli._parser import UsageError
from fastsmt.metrics._api import consensus_bleu
from fastsmt.tuning._api import format_lines, model_scores, rank


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "by default, go by the file's totals")
    parser.add_argument("--mbr", action="store_true", help="pick by minimum Bayes risk")
    parser.add_argument(
        "--mbr-scale",
        type=_scale,
        metavar="X",
        help="probabilities follow exp(X * score) (default: 1); implies --mbr",
    )
    add_choice(
        parser,
        "--format",
        ("text", "moses"),
        "one of {}; moses prints the whole list, best first, with the added features",
        "text",
    )
    add_common_options(parser, output=True)


def _scale(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError("must be a number of 0 or more")


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(*input_files(arguments))
    threads = check_threads(arguments.threads)
    whole_list = arguments.format == "moses"
    if (arguments.lm or arguments.scores) and arguments.weights is None and not whole_list:
        raise UsageError("added features need --weights, or --format moses to write them out")
    nbest, given = read_inputs(arguments, threads, keep_lines=whole_list)
    merit = totals = model_scores(nbest, given)
    if arguments.mbr or arguments.mbr_scale is not None:
        scale = 1.0 if arguments.mbr_scale is None else arguments.mbr_scale
        merit = consensus_bleu(nbest.text, nbest.offsets, totals, scale=scale, threads=threads)
    rows = rank(nbest.offsets, merit)
    with open_output(arguments.output) as output:
        if whole_list:
            output.writelines(format_lines(nbest, rows, totals))
        else:
            output.write(nbest.text.take(rows[nbest.offsets[:-1]]).data)
