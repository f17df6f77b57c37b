"""Interpolate models into one, with weights given or fitted on held-out text.

example:
  fastsmt lm mix general.lm medical.arpa -o mixed.lm --held-out dev.en
"""

import argparse

from fastsmt.cli._lm_output import add_model_output, form_of, save_model
from fastsmt.cli._options import add_common_options, check_standard_input, report
from fastsmt.lm import mix


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="LM", help="two or more ARPA or binary files")
    add_model_output(parser)
    shares = parser.add_mutually_exclusive_group(required=True)
    shares.add_argument(
        "--weights", nargs="+", type=float, metavar="W", help="one a model; scaled to sum to 1"
    )
    shares.add_argument("--held-out", metavar="TEXT", help="tokenised text to fit the weights on")
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(*arguments.models, arguments.held_out)
    form = form_of(arguments.output)
    model, weights = mix(
        arguments.models,
        weights=arguments.weights,
        held_out=arguments.held_out,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    for name, weight in zip(arguments.models, weights, strict=True):
        report(arguments, f"weight {weight:.6f} for {name}")
    save_model(model, form, arguments)
