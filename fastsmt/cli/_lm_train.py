"""Estimate a model from tokenised text, by default with modified Kneser-Ney.

example:
  fastsmt lm train corpus.en -o en.arpa --order 5
"""

import argparse

from _fastsmt.lm.table import HIGHEST_ORDER
from fastsmt.cli._lm_output import add_model_output, form_of, save_model
from fastsmt.cli._options import add_choice, add_common_options
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import DEFAULT_K, DEFAULT_ORDER, DEFAULT_SMOOTHING, SMOOTHINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="one sentence a line, or - for standard input")
    add_model_output(parser)
    parser.add_argument(
        "--order",
        type=int,
        choices=range(1, HIGHEST_ORDER + 1),
        default=DEFAULT_ORDER,
        metavar="N",
        help=f"words in the longest n-grams, 1 to {HIGHEST_ORDER} (default: {DEFAULT_ORDER})",
    )
    add_choice(parser, "--smoothing", SMOOTHINGS, "one of {}", DEFAULT_SMOOTHING)
    parser.add_argument(
        "--k",
        type=float,
        metavar="X",
        help=f"what add-k adds to every count (default: {DEFAULT_K:g})",
    )
    parser.add_argument(
        "--prune",
        type=int,
        nargs="+",
        default=(),
        metavar="COUNT",
        help="for each order, leave out n-grams seen at most this often, as in 0 0 1",
    )
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    form = form_of(arguments.output)
    model = LanguageModel.train(
        arguments.text,
        order=arguments.order,
        prune=arguments.prune,
        smoothing=arguments.smoothing,
        k=arguments.k,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    save_model(model, form, arguments)
